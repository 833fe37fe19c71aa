// Clock steps and route changes that move the whole pattern of delays at once. This finds them
// even under a standing queue; floor.ts finds the smaller ones, wherever the queue empties.
import { excessEvidence } from '../../numerics/evidence.js';
import { quantileOf, sortedSample, sortedSampleOf } from '../../numerics/order.js';
import type { TimedProbes } from './timed-probes.js';

/** From the timed probe `at` onwards, delays are longer by `seconds`. */
export interface Step {
  at: number;
  seconds: number;
}

const MIN_SIDE_PROBES = 30;
const MAX_SIDE_PROBES = 1500;
const MAX_CANDIDATES = 16;
/** A step must be this many times the 99th percentile of the changes from probe to probe. */
const OUTLIER_FACTOR = 2.5;

function candidatesOf({ length, delaySeconds }: TimedProbes, resolutionSeconds: number): Step[] {
  const changes = sortedSampleOf(length - 1, (i) => Math.abs(delaySeconds[i + 1] - delaySeconds[i]));
  const usualSeconds = Math.max(quantileOf(changes, 0.99 - 2 / changes.length), resolutionSeconds);
  const candidates: Step[] = [];
  for (let at = MIN_SIDE_PROBES; at <= length - MIN_SIDE_PROBES; at++) {
    const seconds = delaySeconds[at] - delaySeconds[at - 1];
    const lasting = delaySeconds[at + MIN_SIDE_PROBES - 1] - delaySeconds[at - MIN_SIDE_PROBES];
    if (Math.abs(seconds) > OUTLIER_FACTOR * usualSeconds && lasting / seconds > 0.4)
      candidates.push({ at, seconds });
  }
  return candidates.sort((a, b) => Math.abs(b.seconds) - Math.abs(a.seconds)).slice(0, MAX_CANDIDATES);
}

function describeSide(
  { delaySeconds, followsLoss }: TimedProbes,
  start: number,
  end: number,
): { levels: number[]; losses: number; probes: number } {
  const sorted = sortedSample(delaySeconds.subarray(start, end), 200);
  const losses = followsLoss.subarray(start, end).reduce((sum, follows) => sum + follows, 0);
  return {
    levels: [0.1, 0.5, 0.9].map((share) => quantileOf(sorted, share)),
    losses,
    probes: end - start,
  };
}

/** A burst of load also lifts the delays at once, but it changes their spread or the loss rate as well. */
function movesEverything(
  timed: TimedProbes,
  { at, seconds }: Step,
  sideProbes: number,
  resolutionSeconds: number,
): boolean {
  const before = describeSide(timed, Math.max(at - sideProbes, 0), at);
  const after = describeSide(timed, at, Math.min(at + sideProbes, timed.length));
  const spreads = [before, after].map(({ levels }) => levels[2] - levels[0] + 2 * resolutionSeconds);
  const shareBefore = before.probes / (before.probes + after.probes);
  const missing = before.losses + after.losses;
  const lossChange =
    excessEvidence(before.losses, missing, shareBefore) +
    excessEvidence(after.losses, missing, 1 - shareBefore);
  const looksAlike =
    Math.max(...spreads) < 3 * Math.min(...spreads) &&
    lossChange < 8 &&
    Math.abs(seconds) > Math.max(...spreads);
  return (
    looksAlike && before.levels.every((level, k) => Math.abs((after.levels[k] - level) / seconds - 1) < 0.4)
  );
}

/** A queue cannot drain faster than time passes, nor fill at once to far above all its ups and downs and stay there. */
function outrunsAnyQueue(timed: TimedProbes, { at, seconds }: Step): boolean {
  const before = describeSide(timed, at - MIN_SIDE_PROBES, at).levels;
  const after = describeSide(timed, at, at + MIN_SIDE_PROBES).levels;
  const gapSeconds = timed.sentSeconds[at] - timed.sentSeconds[at - 1];
  const isTooFast = seconds < 0 ? -seconds > 2 * gapSeconds : seconds > 50 * gapSeconds && seconds > 0.25;
  return isTooFast && before.every((level, k) => Math.abs((after[k] - level) / seconds - 1) < 0.25);
}

export function removeStep({ length, delaySeconds }: TimedProbes, step: Step): Step {
  for (let i = step.at; i < length; i++) delaySeconds[i] -= step.seconds;
  return step;
}

/** Takes the steps out of the delays, so that all are on the first stretch's level, and lists them. */
export function removeJumps(timed: TimedProbes, resolutionSeconds: number): Step[] {
  if (timed.length < 2 * MIN_SIDE_PROBES) return [];
  const candidates = candidatesOf(timed, resolutionSeconds).sort((a, b) => a.at - b.at);
  const steps: Step[] = [];
  for (const step of candidates) {
    // A route that flaps comes back: each step is judged only as far as the next of its size.
    const next = candidates.find(
      ({ at, seconds }) => at > step.at && Math.abs(seconds) > 0.6 * Math.abs(step.seconds),
    );
    const sideProbes = Math.min(MAX_SIDE_PROBES, (next?.at ?? Infinity) - step.at);
    if (sideProbes < MIN_SIDE_PROBES) continue;
    if (outrunsAnyQueue(timed, step) || movesEverything(timed, step, sideProbes, resolutionSeconds))
      steps.push(removeStep(timed, step));
  }
  return steps;
}
