import { mean, sampleVariance } from 'simple-statistics';
import { blockMeans, blockShares } from '../../numerics/blocks.js';
import { quantileOf } from '../../numerics/order.js';
import { noiseOf, type Waits } from '../delay/waits.js';

const MIN_SIDE_BLOCKS = 2;
/** Student's t, far out: every split of two series is tried, and blocks are not quite independent. */
const MIN_T = 6;

/** The first block after the clearest shift of at least `minShift`. */
function shiftIn(blocks: number[], minShift: number): number | null {
  let [best, bestT]: [number | null, number] = [null, MIN_T];
  for (let split = MIN_SIDE_BLOCKS; split <= blocks.length - MIN_SIDE_BLOCKS; split++) {
    const sides = [blocks.slice(0, split), blocks.slice(split)];
    const shift = Math.abs(mean(sides[0]) - mean(sides[1]));
    const pooled =
      sides.reduce((sum, side) => sum + (side.length - 1) * sampleVariance(side), 0) / (blocks.length - 2);
    const t = shift / Math.sqrt(pooled * (1 / split + 1 / (blocks.length - split)));
    if (shift > minShift && t > bestT) [best, bestT] = [split, t];
  }
  return best;
}

/** Roughly when the load moved to another level, in seconds into the trace; null if it stayed. */
export function loadChangeSeconds(waits: Waits): number | null {
  const { length, waitSeconds, sentSeconds, sortedSeconds, empty } = waits;
  const waitBlocks = blockMeans(waitSeconds);
  const split =
    shiftIn(waitBlocks, Math.max(0.25 * quantileOf(sortedSeconds, 0.99), 2 * noiseOf(waits))) ??
    (empty && shiftIn(blockShares(waitSeconds, empty.topSeconds), 0.15));
  return split === null
    ? null
    : sentSeconds[Math.floor((split * length) / waitBlocks.length)] - sentSeconds[0];
}
