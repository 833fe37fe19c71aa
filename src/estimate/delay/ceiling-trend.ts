// Under a standing queue no floor shows what the clocks do, but the ceiling does: a buffer does not grow,
// so movement in the delays next to losses is the clocks' or the route's. Movement in all the delays would
// prove nothing, since a queue can fill as slowly as a clock drifts.
import { median, medianAbsoluteDeviation } from 'simple-statistics';
import { fitLine } from '../../numerics/line.js';
import { MAX_DRIFT } from './floor-line.js';
import type { Step } from './jumps.js';
import type { TimedProbes } from './timed-probes.js';

const MIN_LOSSES = 16;
const MAX_RIVAL_SHARE = 0.001;
/** Far beyond 95 %: a daemon asks this of every path each second. */
const DRIFT_MARGINS = 2.5;
const MIN_SIDE_LOSSES = 6;
/** The two levels must be this many median absolute deviations apart, so that they hardly overlap. */
const MIN_SEPARATION = 5;

/** The timed probes that follow a loss, and the higher of the delays on either side of it. */
function ceilingOf({ length, followsLoss, delaySeconds }: TimedProbes): {
  after: number[];
  delays: number[];
} {
  const after: number[] = [];
  for (let i = 1; i < length; i++) if (followsLoss[i]) after.push(i);
  return { after, delays: after.map((i) => Math.max(delaySeconds[i - 1], delaySeconds[i])) };
}

export function ceilingDriftOf(timed: TimedProbes): number {
  const { after, delays } = ceilingOf(timed);
  if (after.length < MIN_LOSSES) return 0;
  const { slope, slopeMargin } = fitLine(
    after.map((i) => timed.sentSeconds[i]),
    delays,
  );
  return Math.abs(slope) > DRIFT_MARGINS * slopeMargin && Math.abs(slope) < MAX_DRIFT ? slope : 0;
}

/** The split that leaves the least variance within the two parts. */
function bestSplit(values: number[]): number {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  let [best, bestGain, excess] = [0, -1, 0];
  for (let split = 1; split <= values.length - MIN_SIDE_LOSSES; split++) {
    excess += values[split - 1] - mean;
    const gain = excess ** 2 / (split * (values.length - split));
    if (split >= MIN_SIDE_LOSSES && gain > bestGain) [best, bestGain] = [split, gain];
  }
  return best;
}

/** A lasting shift of the ceiling that one jump in the delays accounts for. */
export function ceilingStepOf(timed: TimedProbes, resolutionSeconds: number): Step | null {
  const { after, delays } = ceilingOf(timed);
  if (after.length < MIN_LOSSES) return null;
  const split = bestSplit(delays);
  const sides = [delays.slice(Math.max(split - 100, 0), split), delays.slice(split, split + 100)];
  const seconds = median(sides[1]) - median(sides[0]);
  const spreadSeconds = Math.max(...sides.map(medianAbsoluteDeviation), resolutionSeconds);
  if (Math.abs(seconds) < MIN_SEPARATION * spreadSeconds) return null;
  const missAt = (i: number): number => Math.abs(timed.delaySeconds[i] - timed.delaySeconds[i - 1] - seconds);
  let at = after[split - 1];
  for (let i = at; i <= after[split]; i++) if (missAt(i) < missAt(at)) at = i;
  // The jump must be one that the queue does not make by itself.
  const jumpAt = (i: number): number => (timed.delaySeconds[i] - timed.delaySeconds[i - 1]) / seconds;
  if (seconds < 0 && jumpAt(at) * -seconds <= timed.sentSeconds[at] - timed.sentSeconds[at - 1]) return null;
  let rivals = 0;
  for (let i = 1; i < timed.length; i++) if (jumpAt(i) > 0.8 * jumpAt(at)) rivals++;
  return missAt(at) < 0.5 * Math.abs(seconds) && rivals <= MAX_RIVAL_SHARE * timed.length + 2
    ? { at, seconds }
    : null;
}
