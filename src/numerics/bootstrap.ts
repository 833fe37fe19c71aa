import { quantileSorted } from 'simple-statistics';
import type { Random } from './random.js';

/** Both ends, in the unit of what is estimated. */
export interface Interval {
  low: number;
  high: number;
}

/**
 * The points that leave 2.5 % of the values on each side.
 *
 * @example
 * centralInterval(Array.from({ length: 1001 }, (_, i) => i)); // { low: 25, high: 975 }
 */
export function centralInterval(values: readonly number[]): Interval {
  const sorted = values.toSorted((a, b) => a - b);
  return { low: quantileSorted(sorted, 0.025), high: quantileSorted(sorted, 0.975) };
}

/**
 * A 95 % percentile-bootstrap interval for a statistic of n independent items: the central interval of its values
 * on samples of n, drawn with replacement.
 *
 * @example
 * bootstrapInterval([0, 1], mean, new Random(1)); // { low: 0, high: 1 }
 */
export function bootstrapInterval<Item>(
  items: readonly Item[],
  statistic: (sample: Item[]) => number,
  random: Random,
  resamples = 1000,
): Interval {
  const resample = (): Item[] => items.map(() => items[random.below(items.length)]);
  return centralInterval(Array.from({ length: resamples }, () => statistic(resample())));
}
