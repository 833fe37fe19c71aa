import { sortedSample, sortedSampleOf } from '../../numerics/order.js';
import type { TimedProbes } from './timed-probes.js';

const FINEST_SECONDS = 1e-8;
const SAMPLE_SIZE = 400;
/** A few values may miss the step, as when two logs were joined. */
const SHARE_ON_STEP = 0.98;

function liesOnStep(sorted: Float64Array, stepSeconds: number): boolean {
  let missesLeft = (1 - SHARE_ON_STEP) * sorted.length;
  for (let i = 0; i < sorted.length && missesLeft >= 0; i++) {
    const steps = (sorted[i] - sorted[0]) / stepSeconds;
    if (Math.abs(steps - Math.round(steps)) > Math.min(0.005, 5e-7 / stepSeconds)) missesLeft--;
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
  return distinct >= 3 && distinct < sorted.length / 4 && liesOnStep(sorted, step) ? step : 0;
}

function decimalStep(sorted: Float64Array, coarsestPower: number): number {
  const rangeSeconds = sorted[sorted.length - 1] - sorted[0];
  for (let power = coarsestPower; power >= -7; power--) {
    if (rangeSeconds > 0.5 * 10 ** power && liesOnStep(sorted, 10 ** power)) return 10 ** power;
  }
  return 0;
}

/** The step in which the delays were recorded: the coarser of the two clocks' steps. */
export function resolutionOf({ length, sentSeconds, delaySeconds }: TimedProbes): number {
  const delays = sortedSample(delaySeconds, SAMPLE_SIZE);
  const arrivals = sortedSampleOf(length, (i) => sentSeconds[i] + delaySeconds[i], SAMPLE_SIZE);
  // Evenly spaced probes with one unvarying delay say nothing of the clock.
  const varies = delays[delays.length - 1] - delays[0] > FINEST_SECONDS;
  const arrivalStep = varies ? decimalStep(arrivals, -2) : 0;
  return Math.max(smallestStep(delays), decimalStep(delays, 0), arrivalStep, FINEST_SECONDS);
}
