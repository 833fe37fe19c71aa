// The step in which the delays were recorded.
import { sortedSample, sortedSampleOf } from '../../numerics/order.js';
import type { TimedProbes } from './timed-probes.js';

/** A double holds a day's times to about this step. */
const FINEST_SECONDS = 1e-8;
const FINEST_POWER = -7;
/** Senders' timers put arrivals on round times coarser than 10 ms, with no clock to blame. */
const COARSEST_ARRIVAL_POWER = -2;
/** Enough values that a false step cannot fit them by chance. */
const SAMPLE_SIZE = 400;
/** A few values may miss the step, as when two logs were joined. */
const SHARE_ON_STEP = 0.98;
/** How far from a whole step a value may lie: what printing to microseconds does, and a small share of the step. */
const ROUNDING = { seconds: 5e-7, steps: 0.005 };
/** Values on a coarse clock repeat: at least so many times each, on average. */
const MIN_REPEATS = 4;
/** Two values lie on some step, whatever they are. */
const MIN_DISTINCT = 3;

function liesOnStep(sorted: Float64Array, stepSeconds: number): boolean {
  const slackSteps = Math.min(ROUNDING.steps, ROUNDING.seconds / stepSeconds);
  let missesLeft = (1 - SHARE_ON_STEP) * sorted.length;
  for (let i = 0; i < sorted.length && missesLeft >= 0; i++) {
    const steps = (sorted[i] - sorted[0]) / stepSeconds;
    if (Math.abs(steps - Math.round(steps)) > slackSteps) missesLeft--;
  }
  return missesLeft >= 0;
}

/** The step of a clock that counts in no power of ten, such as a 4 ms or 15.6 ms tick. */
function smallestStep(sorted: Float64Array): number {
  let [step, distinct] = [Infinity, 1];
  for (let i = 1; i < sorted.length; i++) {
    const gap = sorted[i] - sorted[i - 1];
    if (gap < FINEST_SECONDS) continue;
    step = Math.min(step, gap);
    distinct++;
  }
  const repeats = distinct >= MIN_DISTINCT && distinct < sorted.length / MIN_REPEATS;
  return repeats && liesOnStep(sorted, step) ? step : 0;
}

function decimalStep(sorted: Float64Array, coarsestPower: number): number {
  const rangeSeconds = sorted[sorted.length - 1] - sorted[0];
  for (let power = coarsestPower; power >= FINEST_POWER; power--) {
    if (rangeSeconds > 10 ** power / 2 && liesOnStep(sorted, 10 ** power)) return 10 ** power;
  }
  return 0;
}

/** The coarser of the two clocks' steps, in seconds. */
export function resolutionOf({ length, sentSeconds, delaySeconds }: TimedProbes): number {
  const delays = sortedSample(delaySeconds, SAMPLE_SIZE);
  const arrivals = sortedSampleOf(length, (i) => sentSeconds[i] + delaySeconds[i], SAMPLE_SIZE);
  // Evenly spaced probes with one unvarying delay say nothing of the clock.
  const varies = delays[delays.length - 1] - delays[0] > FINEST_SECONDS;
  const arrivalStep = varies ? decimalStep(arrivals, COARSEST_ARRIVAL_POWER) : 0;
  return Math.max(smallestStep(delays), decimalStep(delays, 0), arrivalStep, FINEST_SECONDS);
}
