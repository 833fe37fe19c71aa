// The size of a buffer that was seen to overflow.
import { median, medianAbsoluteDeviation } from 'simple-statistics';
import { blockMargin, blockMeans } from '../../numerics/blocks.js';
import { fitLine } from '../../numerics/line.js';
import { clamp, quantileOf, sortedCopy, sortedSample, sumOf } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import { around } from '../figure.js';
import type { Figure } from '../report.js';
import { countLosses, nearestTo, type LossRun, type Neighbour } from './loss-runs.js';
import type { Occupancy } from './occupancy.js';

interface Reading {
  value: number;
  margin: number;
}

/** Poisson probes see time averages, and a queue spends about as long one packet short of full as full. */
const TOP_PROBES_PER_LOSS = 0.3;
/** Dropped packets meet slightly different queues than the probes next to them; blocks cannot show that. */
const MODEL_SHARE = 0.015;
const SCATTER = { packets: 2, share: 0.08 };

/** A neighbour's view, carried to a gap of zero. Host stalls are clipped off first. */
function atZeroGap(neighbours: readonly Neighbour[], valueOf: (neighbour: Neighbour) => number): Reading {
  const raw = neighbours.map(valueOf);
  const sorted = sortedCopy(raw);
  const values = raw.map((value) => clamp(value, quantileOf(sorted, 0.05), quantileOf(sorted, 0.95)));
  const gaps = neighbours.map(({ gapSeconds }) => gapSeconds);
  const meanGap = gaps.reduce((sum, gap) => sum + gap) / gaps.length;
  const { intercept, slope } = fitLine(gaps, values);
  const mean = intercept + slope * meanGap;
  // The queue can only be lower away from a loss.
  const value = Math.max(intercept, mean);
  return { value, margin: 1.5 * blockMargin(blockMeans(new Float64Array(values))) + (value - mean) / 2 };
}

/** The value that so many probes for each loss exceed. */
function nearTop(sorted: Float64Array, runs: readonly LossRun[], probesPerLoss: number): number {
  return sorted[Math.max(sorted.length - Math.ceil(probesPerLoss * countLosses(runs)), sorted.length >> 2)];
}

/** Without close neighbours: the level that probes exceed about as often as they are lost. */
function exceededLevel(sorted: Float64Array, runs: readonly LossRun[], atLosses: Float64Array): Reading {
  const value = nearTop(sorted, runs, 0.7);
  const low = Math.max(nearTop(sorted, runs, 2.5), Math.min(quantileOf(atLosses, 0.5), value));
  return { value, margin: Math.max(value - low, nearTop(sorted, runs, 0.2) - value) };
}

/** The highest whole count that so many probes reach. */
function topCount(packets: Float32Array, isSkipped: Uint8Array | null, probes: number): number {
  const floor = quantileOf(sortedSample(packets, 200), 0.25);
  const tally: number[] = [];
  for (let i = 0; i < packets.length; i++) {
    const above = (packets[i] - floor) | 0;
    if (above > 0 && !isSkipped?.[i]) tally[above] = (tally[above] ?? 0) + 1;
  }
  let reached = 0;
  const top = Object.entries(tally).findLast(([, count]) => (reached += count) >= probes);
  return floor + Number(top?.[0] ?? 0);
}

/** K: the ceiling of the number of packets that the probes found. */
export function ceilingPackets(
  runs: readonly LossRun[],
  waits: Waits,
  { packets, isCounted, isDisturbed }: Occupancy,
): Reading {
  const { neighbours, areClose } = nearestTo(runs, waits);
  const countsAt = (some: Neighbour[]): Float64Array => sortedCopy(some.map(({ at }) => packets[at]));
  if (!isCounted) {
    return areClose
      ? atZeroGap(neighbours, ({ at }) => packets[at])
      : exceededLevel(sortedCopy(packets), runs, countsAt(neighbours));
  }
  const calm = neighbours.filter(({ at }) => !isDisturbed[at]);
  const skipsStalls = calm.length > 0.25 * neighbours.length;
  const atLosses = countsAt(skipsStalls ? calm : neighbours);
  const top = topCount(packets, skipsStalls ? isDisturbed : null, TOP_PROBES_PER_LOSS * countLosses(runs));
  if (!areClose && skipsStalls) return { value: top, margin: 1 };
  if (!areClose) {
    // Stalls lift the highest counts, and distant neighbours read low.
    const low = Math.min(Math.max(quantileOf(atLosses, 0.5), 0.7 * top), top);
    return { value: (top + low) / 2, margin: (top - low) / 2 + 1 };
  }
  const value = Math.min(top, quantileOf(atLosses, 0.85));
  return { value, margin: Math.max(top - value, Math.min(value - quantileOf(atLosses, 0.6), 0.1 * value)) };
}

/** A full queue always holds the same number. Counts that scatter at the losses are of the wrong sizes. */
export function countsScatter(runs: readonly LossRun[], waits: Waits, { packets }: Occupancy): boolean {
  const { neighbours, areClose } = nearestTo(runs, waits);
  const counts = sortedCopy(neighbours.map(({ at }) => packets[at]));
  const [middle, high] = [0.5, 0.9].map((share) => quantileOf(counts, share));
  return areClose && high - middle > SCATTER.packets + SCATTER.share * middle;
}

/** The backlog at each loss, from what a queue of K packets must have held then. */
export function countedBacklog(runs: readonly LossRun[], occupancy: Occupancy, packets: Reading): Figure {
  const backlogs = occupancy.fullBacklogsSeconds(runs, packets.value);
  const mean = sumOf(backlogs) / backlogs.length;
  const samplingMargin = blockMargin(blockMeans(backlogs));
  return around(
    mean,
    Math.hypot(samplingMargin, packets.margin * occupancy.crossSeconds) + MODEL_SHARE * mean,
  );
}

/** The backlog next to the losses: the loss-pair method. */
export function neighbourBacklog(runs: readonly LossRun[], waits: Waits, probeSeconds: number): Figure {
  const { neighbours, areClose } = nearestTo(runs, waits);
  const { value, margin } = areClose
    ? atZeroGap(neighbours, ({ at, isBefore }) => waits.waitSeconds[at] + (isBefore ? probeSeconds : 0))
    : exceededLevel(waits.sortedSeconds, runs, sortedCopy(neighbours.map(({ at }) => waits.waitSeconds[at])));
  return around(value, margin + MODEL_SHARE * value);
}

/** By what share the waits at the first and the last overflows differ, if by more than chance; otherwise 0. */
export function ceilingShift(runs: readonly LossRun[], { waitSeconds }: Waits): number {
  const third = Math.floor(runs.length / 3);
  if (third < 5) return 0;
  const ends = [runs.slice(0, third), runs.slice(-third)].map((part) =>
    part.map(({ before }) => Math.max(waitSeconds[before], waitSeconds[before + 1])),
  );
  const [first, last] = ends.map((waits) => median(waits));
  const chance =
    Math.max(...ends.map((waits) => medianAbsoluteDeviation(waits))) * (1 + 8 / Math.sqrt(third));
  const share = Math.abs(last - first) / Math.max(first, last);
  return Math.abs(last - first) > chance && share > 0.1 ? share : 0;
}
