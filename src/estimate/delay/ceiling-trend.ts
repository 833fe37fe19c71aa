// Under a standing queue no floor shows what the clocks do, but the ceiling does: a buffer does not grow,
// so movement in the delays next to losses is the clocks' or the route's. Movement in all the delays would
// prove nothing, since a queue can fill as slowly as a clock drifts.
import { median, medianAbsoluteDeviation } from 'simple-statistics';
import { fitLine } from '../../numerics/line.js';
import { normalEvidence, SURE, SURE_AMONG_MANY } from '../significance.js';
import { MAX_DRIFT } from './floor-line.js';
import type { Step } from './jumps.js';
import type { TimedProbes } from './timed-probes.js';

/** The losses on each side of a change: enough for a median and its spread, and few enough to be near it. */
const SIDE_LOSSES = { min: 5, max: 100 };
/** Three sides' worth, since the ends are compared by thirds. */
const MIN_LOSSES = 3 * SIDE_LOSSES.min;
/** Two levels this many median absolute deviations apart hardly overlap. */
const MIN_SEPARATION = 5;
/** A jump is the queue's own if more than this share of all changes come within this factor of it. */
const RIVALS = { share: 0.001, factor: 0.8 };
/** The standard error of a median of n normal values is this many median absolute deviations, over √n. */
const MEDIAN_ERROR_DEVIATIONS = 1.86;
/** The mix of packet sizes alone moves a ceiling by up to this share. */
const MIN_SHIFT_SHARE = 0.1;

/** The timed probes that follow a loss, and the higher of the delays on either side of it. */
function ceilingOf({ length, followsLoss, delaySeconds }: TimedProbes): {
  after: number[];
  delays: number[];
} {
  const after: number[] = [];
  for (let i = 1; i < length; i++) if (followsLoss[i]) after.push(i);
  return { after, delays: after.map((i) => Math.max(delaySeconds[i - 1], delaySeconds[i])) };
}

/** The clocks' drift, in seconds a second, as the ceiling shows it; 0 if it shows none. */
export function ceilingDriftOf(timed: TimedProbes): number {
  const { after, delays } = ceilingOf(timed);
  if (after.length < MIN_LOSSES) return 0;
  const times = after.map((i) => timed.sentSeconds[i]);
  const { slope, slopeMargin } = fitLine(times, delays);
  const isSure = normalEvidence((2 * Math.abs(slope)) / slopeMargin) > SURE_AMONG_MANY;
  return isSure && Math.abs(slope) < MAX_DRIFT ? slope : 0;
}

/** By what share the first and the last third of these waits at overflows differ; 0 if chance explains it. */
export function shiftShareOf(waitsSeconds: number[]): number {
  if (waitsSeconds.length < MIN_LOSSES) return 0;
  const third = Math.floor(waitsSeconds.length / 3);
  const ends = [waitsSeconds.slice(0, third), waitsSeconds.slice(-third)];
  const [first, last] = ends.map((waits) => median(waits));
  const spreadSeconds = Math.max(...ends.map((waits) => medianAbsoluteDeviation(waits)));
  // Overflows come in bouts, which differ by about the spread however many losses each has.
  const beyondBouts = Math.abs(last - first) - spreadSeconds;
  const sigmas = beyondBouts / (MEDIAN_ERROR_DEVIATIONS * spreadSeconds * Math.sqrt(2 / third));
  const share = Math.abs(last - first) / Math.max(first, last);
  return normalEvidence(sigmas) > SURE && share > MIN_SHIFT_SHARE ? share : 0;
}

/** Whether the ceiling moved, where a wait is a delay plus `liftSeconds`. */
export function hasCeilingMoved(timed: TimedProbes, liftSeconds: number): boolean {
  return shiftShareOf(ceilingOf(timed).delays.map((delay) => delay + liftSeconds)) > 0;
}

/** The split that leaves the least variance within the two parts. */
function bestSplit(values: number[]): number {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  let [best, bestGain, excess] = [0, -1, 0];
  for (let split = 1; split <= values.length - SIDE_LOSSES.min; split++) {
    excess += values[split - 1] - mean;
    const gain = excess ** 2 / (split * (values.length - split));
    if (split >= SIDE_LOSSES.min && gain > bestGain) [best, bestGain] = [split, gain];
  }
  return best;
}

/** A lasting shift of the ceiling that one jump in the delays accounts for. */
export function ceilingStepOf(timed: TimedProbes, resolutionSeconds: number): Step | null {
  const { after, delays } = ceilingOf(timed);
  if (after.length < MIN_LOSSES) return null;
  const split = bestSplit(delays);
  const sides = [
    delays.slice(0, split).slice(-SIDE_LOSSES.max),
    delays.slice(split, split + SIDE_LOSSES.max),
  ];
  const seconds = median(sides[1]) - median(sides[0]);
  const spreadSeconds = Math.max(...sides.map(medianAbsoluteDeviation), resolutionSeconds);
  if (Math.abs(seconds) < MIN_SEPARATION * spreadSeconds) return null;
  const jumpAt = (i: number): number => (timed.delaySeconds[i] - timed.delaySeconds[i - 1]) / seconds;
  let at = after[split - 1];
  for (let i = at; i <= after[split]; i++) if (Math.abs(jumpAt(i) - 1) < Math.abs(jumpAt(at) - 1)) at = i;
  const mayHaveDrained =
    seconds < 0 && jumpAt(at) * -seconds <= timed.sentSeconds[at] - timed.sentSeconds[at - 1];
  if (mayHaveDrained || Math.abs(jumpAt(at) - 1) >= 1 / 2) return null;
  let rivals = 0;
  for (let i = 1; i < timed.length; i++) if (i !== at && jumpAt(i) > RIVALS.factor * jumpAt(at)) rivals++;
  return rivals <= Math.ceil(RIVALS.share * timed.length) ? { at, seconds } : null;
}
