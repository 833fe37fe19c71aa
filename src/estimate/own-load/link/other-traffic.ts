// Other traffic gets in only between packets that were sent apart, so those sent together show the link's own pace.
import { blockMargin } from '../../../numerics/blocks.js';
import { CLOSE_SHARE, LEAST_SAMPLES, STANDING_WAIT_SECONDS } from '../levels.js';
import { totalOf, type Step } from './departures.js';

/** The load's share of a busy link, and half the width of its 95 % interval. */
export interface OwnShare {
  share: number;
  margin: number;
}

/** Paces are compared within this many consecutive blocks, so that a rate that varies cancels out. */
const BLOCKS = 12;
/** Twice the 95 % margin is passed by chance once in a thousand times. */
const SURE_MARGINS = 2;
/** A smaller share looks the same as a link that lets out whole bursts just as they came. */
const LEAST_SHARE = 0.25;

/**
 * The mean time for a byte in steps sent together, over that in all the busy steps; 1 unless it is surely less.
 * Errors in the timestamps cancel from one step to the next. Null if too few steps were sent together.
 */
export function ownShareOf(busySteps: readonly Step[]): OwnShare | null {
  // Packets that wait only for a slot leave together because they came together.
  const steps = busySteps.filter(({ aheadSeconds }) => aheadSeconds > 2 * STANDING_WAIT_SECONDS);
  const shares: number[] = [];
  for (let block = 0; block < BLOCKS; block++) {
    const part = steps.slice((block * steps.length) / BLOCKS, ((block + 1) * steps.length) / BLOCKS);
    const all = totalOf(part);
    const byteSeconds = all.leftSeconds / all.bytes;
    const close = part.filter(
      ({ sentSeconds, bytes }) => sentSeconds < CLOSE_SHARE * LEAST_SHARE * bytes * byteSeconds,
    );
    const { leftSeconds, bytes } = totalOf(close);
    if (close.length >= LEAST_SAMPLES) shares.push(leftSeconds / bytes / byteSeconds);
  }
  if (shares.length < BLOCKS / 2) return null;
  const share = shares.reduce((sum, each) => sum + each) / shares.length;
  if (share < LEAST_SHARE) return null;
  const margin = blockMargin(shares);
  return { share: share + SURE_MARGINS * margin < 1 ? share : 1, margin };
}
