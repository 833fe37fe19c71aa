// The size of a buffer that was seen to overflow.
import { blockMargin } from '../../numerics/blocks.js';
import { fitLine } from '../../numerics/line.js';
import { clamp, quantileOf, sortedCopy } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import { around, estimated } from '../figure.js';
import type { Figure } from '../report.js';
import type { Spacing } from '../spacing.js';
import { closest, countLosses, neighboursOf, type LossRun, type Neighbour } from './loss-runs.js';
import type { Occupancy } from './occupancy.js';

interface Reading {
  value: number;
  margin: number;
}

/** Poisson probes see time averages, and a queue spends about as long one packet short of full as full. */
const TOP_PROBES_PER_LOSS = 0.3;
/** Dropped packets meet slightly different queues than the probes next to them; blocks cannot show that. */
const MODEL_SHARE = 0.015;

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
  return { value, margin: 1.5 * blockMargin(values.length, (i) => values[i]) + (value - mean) / 2 };
}

function nearTop(sorted: Float64Array, runs: readonly LossRun[]): number {
  return sorted[
    Math.max(sorted.length - Math.ceil(TOP_PROBES_PER_LOSS * countLosses(runs)), sorted.length >> 1)
  ];
}

/** K: the ceiling of the number of packets that the probes found. */
export function ceilingPackets(
  runs: readonly LossRun[],
  waits: Waits,
  spacing: Spacing,
  occupancy: Occupancy,
): Reading {
  const neighbours = closest(neighboursOf(runs, waits));
  const top = nearTop(sortedCopy(occupancy.packets), runs);
  const atLosses = sortedCopy(neighbours.map(({ at }) => occupancy.packets[at]));
  if (spacing === 'periodic') {
    const value = occupancy.isCounted ? top : (top + quantileOf(atLosses, 0.5)) / 2;
    return {
      value,
      margin: Math.max(Math.abs(value - quantileOf(atLosses, occupancy.isCounted ? 0.8 : 0.5)), 1),
    };
  }
  if (!occupancy.isCounted) return atZeroGap(neighbours, ({ at }) => occupancy.packets[at]);
  const value = Math.min(top, quantileOf(atLosses, 0.85));
  return { value, margin: Math.max(top - value, value - quantileOf(atLosses, 0.6)) };
}

/** The backlog at each loss, from what a queue of K packets must have held then. */
export function countedBacklog(runs: readonly LossRun[], occupancy: Occupancy, packets: Reading): Figure {
  const backlogs = runs.flatMap(({ before, sentSeconds }) =>
    sentSeconds.map((atSeconds) => occupancy.fullBacklogSeconds(atSeconds, before, packets.value)),
  );
  const mean = backlogs.reduce((sum, backlog) => sum + backlog) / backlogs.length;
  const samplingMargin = blockMargin(backlogs.length, (i) => backlogs[i]);
  return around(
    mean,
    Math.hypot(samplingMargin, packets.margin * occupancy.crossSeconds) + MODEL_SHARE * mean,
  );
}

/** The backlog next to the losses: the loss-pair method. */
export function neighbourBacklog(
  runs: readonly LossRun[],
  waits: Waits,
  spacing: Spacing,
  probeSeconds: number,
): Figure {
  const neighbours = closest(neighboursOf(runs, waits));
  if (spacing === 'periodic') {
    // No neighbour is close, so they read low, and the longest waits read high.
    const atLosses = quantileOf(sortedCopy(neighbours.map(({ at }) => waits.waitSeconds[at])), 0.5);
    const top = Math.max(nearTop(waits.sortedSeconds, runs), atLosses);
    return estimated((atLosses + top) / 2, (1 - MODEL_SHARE) * atLosses, (1 + MODEL_SHARE) * top);
  }
  const { value, margin } = atZeroGap(
    neighbours,
    ({ at, isBefore }) => waits.waitSeconds[at] + (isBefore ? probeSeconds : 0),
  );
  return around(value, margin + MODEL_SHARE * value);
}
