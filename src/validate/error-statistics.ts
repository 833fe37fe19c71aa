import { centralInterval } from '../numerics/bootstrap.js';
import { Random } from '../numerics/random.js';
import type { Statistic } from './report.js';

const RESAMPLES = 1000;

/** One relative error for each run; null where the estimator gave no answer. */
export type RunErrors = readonly (number | null)[];

/** Of the answers. NaN where there are too few. */
export interface ErrorMoments {
  bias: number;
  variance: number;
  meanSquare: number;
}

/** The share of the items that pass the test, from 0 to 1; 0 if there are none. */
export function shareOf<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  return items.length > 0 ? items.filter(test).length / items.length : 0;
}

/** JSON has no infinity and no NaN. */
export const finiteOrNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

/**
 * Bias Σe / n, variance Σ(e − bias)² / (n − 1) and mean square Σe² / n: errors of 0.1 and 0.3 give 0.2, 0.02 and 0.05.
 * Of the runs in `picks`, which may repeat; by default, of each run once.
 */
export function errorMoments(errors: RunErrors, picks?: Uint32Array): ErrorMoments {
  let [count, total, totalSquare] = [0, 0, 0];
  for (let i = 0; i < errors.length; i++) {
    const error = errors[picks ? picks[i] : i];
    if (error === null) continue;
    count++;
    total += error;
    totalSquare += error * error;
  }
  const variance = count > 1 ? Math.max(totalSquare - (total * total) / count, 0) / (count - 1) : NaN;
  return { bias: total / count, variance, meanSquare: totalSquare / count };
}

/** Resamples the runs in the same way for every estimator, so that a ratio between two is a paired one. */
export class RunBootstrap {
  private readonly resamples: Uint32Array[];

  constructor(runs: number, seed: number) {
    const random = new Random(seed);
    const resample = (): Uint32Array => new Uint32Array(runs).map(() => random.below(runs));
    this.resamples = Array.from({ length: RESAMPLES }, resample);
  }

  /** The moments of the runs as they are, then those of each resample. One answer gives no interval. */
  momentsOf(errors: RunErrors): ErrorMoments[] {
    const resamples = errors.filter((error) => error !== null).length > 1 ? this.resamples : [];
    return [errorMoments(errors), ...resamples.map((picks) => errorMoments(errors, picks))];
  }
}

/** From a statistic's values in the order of `momentsOf`. */
export function statisticOf([value, ...resampled]: number[]): Statistic {
  const defined = resampled.filter((one) => !Number.isNaN(one));
  if (defined.length === 0) return { value: finiteOrNull(value), low: null, high: null };
  const { low, high } = centralInterval(defined);
  return { value: finiteOrNull(value), low: finiteOrNull(low), high: finiteOrNull(high) };
}
