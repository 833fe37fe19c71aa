// Clock steps and route changes that move the whole pattern of delays at once. This finds them
// even under a standing queue; floor.ts finds the smaller ones, wherever the queue empties.
import { excessEvidence } from '../../numerics/evidence.js';
import { quantileOf, sortedSample, sortedSampleOf } from '../../numerics/order.js';
import { SURE } from '../significance.js';
import type { TimedProbes } from './timed-probes.js';

/** From the timed probe `at` onwards, delays are longer by `seconds`. */
export interface Step {
  at: number;
  seconds: number;
}

/** The probes on each side of a jump: enough for three quantiles, and few enough to share one load. */
const SIDE_PROBES = { min: 30, max: 1500, sampled: 200 };
/** The low, middle and high delays of a side. */
const LEVEL_SHARES = [0.1, 0.5, 0.9];
/** Bounds the work on a trace that is all jumps. */
const MAX_CANDIDATES = 16;
/** A step is so many times the change from probe to probe that this share of the changes stay under. */
const OUTLIER = { factor: 2.5, quantile: 0.99 };
/** A jump moved a level if the two agree within this share; the queue's own ups and downs make the rest. */
const AGREEMENT_SHARE = 0.4;
/** The spread of one load's delays varies by up to this factor between stretches. */
const MAX_SPREAD_RATIO = 3;
/** No burst fills a queue by so many gaps between probes, and so many seconds, at once. */
const FASTEST_FILL = { gaps: 50, seconds: 0.25 };

interface Side {
  levels: number[];
  losses: number;
  probes: number;
}

function candidatesOf({ length, delaySeconds }: TimedProbes, resolutionSeconds: number): Step[] {
  const changes = sortedSampleOf(length - 1, (i) => Math.abs(delaySeconds[i + 1] - delaySeconds[i]));
  // In a short trace the step itself, and its way back, must not set the bar.
  const usualSeconds = Math.max(
    quantileOf(changes, OUTLIER.quantile - 2 / changes.length),
    resolutionSeconds,
  );
  const candidates: Step[] = [];
  for (let at = SIDE_PROBES.min; at <= length - SIDE_PROBES.min; at++) {
    const seconds = delaySeconds[at] - delaySeconds[at - 1];
    if (Math.abs(seconds) <= OUTLIER.factor * usualSeconds) continue;
    const lasting = delaySeconds[at + SIDE_PROBES.min - 1] - delaySeconds[at - SIDE_PROBES.min];
    if (lasting / seconds > AGREEMENT_SHARE) candidates.push({ at, seconds });
  }
  return candidates.sort((a, b) => Math.abs(b.seconds) - Math.abs(a.seconds)).slice(0, MAX_CANDIDATES);
}

function sidesOf({ length, delaySeconds, followsLoss }: TimedProbes, at: number, probes: number): Side[] {
  const bounds = [Math.max(at - probes, 0), at, Math.min(at + probes, length)];
  return [0, 1].map((side) => {
    const [start, end] = bounds.slice(side);
    const sorted = sortedSample(delaySeconds.subarray(start, end), SIDE_PROBES.sampled);
    const losses = followsLoss.subarray(start, end).reduce((sum, follows) => sum + follows, 0);
    return { levels: LEVEL_SHARES.map((share) => quantileOf(sorted, share)), losses, probes: end - start };
  });
}

const movesAllLevels = ([before, after]: Side[], seconds: number): boolean =>
  before.levels.every((level, k) => Math.abs((after.levels[k] - level) / seconds - 1) < AGREEMENT_SHARE);

/** A burst of load also lifts the delays at once, but it changes their spread or the loss rate as well. */
function keepsPattern(sides: Side[], seconds: number, resolutionSeconds: number): boolean {
  const [before, after] = sides;
  const spreads = sides.map(({ levels }) => levels[2] - levels[0] + 2 * resolutionSeconds);
  const [losses, probes] = [before.losses + after.losses, before.probes + after.probes];
  return (
    Math.max(...spreads) < Math.min(MAX_SPREAD_RATIO * Math.min(...spreads), Math.abs(seconds)) &&
    sides.every((side) => excessEvidence(side.losses, losses, side.probes / probes) < SURE) &&
    movesAllLevels(sides, seconds)
  );
}

/** A queue cannot drain faster than time passes, nor fill at once to far above all its ups and downs and stay there. */
function outrunsAnyQueue(timed: TimedProbes, { at, seconds }: Step): boolean {
  const gapSeconds = timed.sentSeconds[at] - timed.sentSeconds[at - 1];
  const isTooFast =
    -seconds > 2 * gapSeconds || seconds > Math.max(FASTEST_FILL.gaps * gapSeconds, FASTEST_FILL.seconds);
  return isTooFast && movesAllLevels(sidesOf(timed, at, SIDE_PROBES.min), seconds);
}

/** The probes as they would be without these steps: all on the first stretch's level. */
export function withoutSteps(timed: TimedProbes, steps: readonly Step[]): TimedProbes {
  if (steps.length === 0) return timed;
  const delaySeconds = timed.delaySeconds.slice();
  for (const { at, seconds } of steps) for (let i = at; i < timed.length; i++) delaySeconds[i] -= seconds;
  return { ...timed, delaySeconds };
}

/** The jumps that move all the delays, in sending order. */
export function jumpsOf(timed: TimedProbes, resolutionSeconds: number): Step[] {
  const candidates = candidatesOf(timed, resolutionSeconds).sort((a, b) => a.at - b.at);
  const steps: Step[] = [];
  let levelled = timed;
  for (const step of candidates) {
    // A route that flaps comes back: each step is judged only as far as the next of its size.
    const next = candidates.find(
      ({ at, seconds }) => at > step.at && Math.abs(seconds / step.seconds) > 1 - AGREEMENT_SHARE,
    );
    const sideProbes = Math.min(SIDE_PROBES.max, (next?.at ?? Infinity) - step.at);
    const isStep =
      sideProbes >= SIDE_PROBES.min &&
      (outrunsAnyQueue(levelled, step) ||
        keepsPattern(sidesOf(levelled, step.at, sideProbes), step.seconds, resolutionSeconds));
    if (!isStep) continue;
    steps.push(step);
    levelled = withoutSteps(levelled, [step]);
  }
  return steps;
}
