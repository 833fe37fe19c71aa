// The height of the queue at the overflows, in packets and in seconds.
import { blockMargin, blockMeans } from '../../numerics/blocks.js';
import { fitLine } from '../../numerics/line.js';
import { clamp, medianOf, quantileOf, sortedCopy, sortedSample, sumOf } from '../../numerics/order.js';
import { longWaitOf, meanGapOf, type Waits } from '../delay/waits.js';
import { around, type Estimated } from '../figure.js';
import { countLosses, nearestTo, type LossRun, type Neighbour } from '../losses/loss-runs.js';
import type { Occupancy } from './occupancy.js';

/** A value, and half the width of its 95 % interval. */
interface Reading {
  value: number;
  margin: number;
}

/**
 * Poisson probes see time averages, and a queue spends about as long one packet short of full as full. So the
 * ceiling is reached by about one probe for each loss: surely by the fewest here, and no longer by the most.
 */
const PROBES_PER_LOSS = { fewest: 0.2, counted: 0.3, usual: 0.7, most: 2.5 };
/** Dropped packets meet slightly different queues than the probes next to them; blocks cannot show that. */
const MODEL_SHARE = 0.015;
/** Counts at a true ceiling differ by no more than so many packets and this share. */
const SCATTER = { packets: 2, share: 0.08, quantile: 0.9 };
/** This share of the neighbours at each end is clipped, as a host's stalls. */
const CLIPPED_SHARE = 0.05;
/** Going out to a gap of zero is less sure than the mean, by about this factor. */
const EXTRAPOLATION_FACTOR = 1.5;
/** However many probes are lost, the ceiling is above this share of the levels. */
const FLOOR_QUANTILE = 0.25;
/** Stalled probes are skipped only if this share of the neighbours is left. */
const MIN_CALM_SHARE = 0.25;
/** Distant neighbours under stalls put the ceiling no lower than this share of the highest count. */
const LEAST_TOP_SHARE = 0.7;
/** Of close neighbours' counts, the top ones are at the ceiling, and those above the lower quantile within its error. */
const NEIGHBOUR_QUANTILES = { ceiling: 0.85, lower: 0.6, mostErrorShare: 0.1 };

/** A neighbour's view, carried to a gap of zero. Host stalls are clipped off first. */
function atZeroGap(neighbours: readonly Neighbour[], valueOf: (neighbour: Neighbour) => number): Reading {
  const raw = neighbours.map(valueOf);
  const sorted = sortedCopy(raw);
  const values = raw.map((value) =>
    clamp(value, quantileOf(sorted, CLIPPED_SHARE), quantileOf(sorted, 1 - CLIPPED_SHARE)),
  );
  const gaps = neighbours.map(({ gapSeconds }) => gapSeconds);
  const meanGap = gaps.reduce((sum, gap) => sum + gap) / gaps.length;
  const { intercept, slope } = fitLine(gaps, values);
  const mean = intercept + slope * meanGap;
  // The queue can only be lower away from a loss.
  const value = Math.max(intercept, mean);
  return {
    value,
    margin: EXTRAPOLATION_FACTOR * blockMargin(blockMeans(new Float64Array(values))) + (value - mean) / 2,
  };
}

/** The value that so many probes for each loss exceed. */
function nearTop(sorted: Float64Array, runs: readonly LossRun[], probesPerLoss: number): number {
  return sorted[
    Math.max(
      sorted.length - Math.ceil(probesPerLoss * countLosses(runs)),
      Math.floor(FLOOR_QUANTILE * sorted.length),
    )
  ];
}

/** Without close neighbours: the level that probes exceed about as often as they are lost. */
function exceededLevel(sorted: Float64Array, runs: readonly LossRun[], atLosses: Float64Array): Reading {
  const value = nearTop(sorted, runs, PROBES_PER_LOSS.usual);
  const low = Math.max(nearTop(sorted, runs, PROBES_PER_LOSS.most), Math.min(medianOf(atLosses), value));
  return { value, margin: Math.max(value - low, nearTop(sorted, runs, PROBES_PER_LOSS.fewest) - value) };
}

/** The highest whole count that so many probes reach. */
function topCount(packets: Float32Array, isSkipped: Uint8Array | null, probes: number): number {
  const floor = quantileOf(sortedSample(packets), FLOOR_QUANTILE);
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
  const skipsStalls = calm.length > MIN_CALM_SHARE * neighbours.length;
  const atLosses = countsAt(skipsStalls ? calm : neighbours);
  const top = topCount(
    packets,
    skipsStalls ? isDisturbed : null,
    PROBES_PER_LOSS.counted * countLosses(runs),
  );
  if (!areClose && skipsStalls) return { value: top, margin: 1 };
  if (!areClose) {
    // Stalls lift the highest counts, and distant neighbours read low.
    const low = Math.min(Math.max(medianOf(atLosses), LEAST_TOP_SHARE * top), top);
    return { value: (top + low) / 2, margin: (top - low) / 2 + 1 };
  }
  const { ceiling, lower, mostErrorShare } = NEIGHBOUR_QUANTILES;
  const value = Math.min(top, quantileOf(atLosses, ceiling));
  return {
    value,
    margin: Math.max(top - value, Math.min(value - quantileOf(atLosses, lower), mostErrorShare * value)),
  };
}

/** A full queue always holds the same number. Counts that scatter at the losses are of the wrong sizes. */
export function countsScatter(runs: readonly LossRun[], waits: Waits, { packets }: Occupancy): boolean {
  const { neighbours, areClose } = nearestTo(runs, waits);
  const counts = sortedCopy(neighbours.map(({ at }) => packets[at]));
  const [middle, high] = [medianOf(counts), quantileOf(counts, SCATTER.quantile)];
  return areClose && high - middle > SCATTER.packets + SCATTER.share * middle;
}

/** The backlog at each loss, from what a queue of K packets must have held then. */
export function countedBacklog(runs: readonly LossRun[], occupancy: Occupancy, packets: Reading): Estimated {
  const backlogs = occupancy.fullBacklogsSeconds(runs, packets.value);
  const mean = sumOf(backlogs) / backlogs.length;
  const samplingMargin = blockMargin(blockMeans(backlogs));
  return around(
    mean,
    Math.hypot(samplingMargin, packets.margin * occupancy.crossSeconds) + MODEL_SHARE * mean,
  );
}

/** Evenly spaced neighbours lie on the way up and on the way down, so the higher one is about at the ceiling. */
function higherNeighbour(runs: readonly LossRun[], { waitSeconds }: Waits): Reading {
  const sides = runs.map(({ before }) => [waitSeconds[before], waitSeconds[before + 1]]);
  const higher = new Float64Array(sides.map((both) => Math.max(...both)));
  const halfStep =
    sides.reduce((sum, [before, after]) => sum + Math.abs(before - after), 0) / (2 * runs.length);
  return { value: sumOf(higher) / runs.length, margin: blockMargin(blockMeans(higher)) + halfStep };
}

/** The backlog next to the losses: the loss-pair method of Liu and Crovella. */
export function neighbourBacklog(runs: readonly LossRun[], waits: Waits, probeSeconds: number): Estimated {
  const { neighbours, areClose } = nearestTo(runs, waits);
  const outlastsGap = meanGapOf(waits) < longWaitOf(waits);
  const { value, margin } = areClose
    ? atZeroGap(neighbours, ({ at, isBefore }) => waits.waitSeconds[at] + (isBefore ? probeSeconds : 0))
    : outlastsGap
      ? higherNeighbour(runs, waits)
      : exceededLevel(
          waits.sortedSeconds,
          runs,
          sortedCopy(neighbours.map(({ at }) => waits.waitSeconds[at])),
        );
  return around(value, margin + MODEL_SHARE * value);
}
