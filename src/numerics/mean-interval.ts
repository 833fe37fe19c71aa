import { mean } from 'simple-statistics';
import type { Interval } from './bootstrap.js';
import { studentMargin } from './student.js';

/**
 * Student's 95 % interval for the mean of at least two independent values, in their unit: mean ± t · s / √n.
 *
 * @example
 * meanInterval([1, 2, 3]); // { low: -0.484, high: 4.484 }
 */
export function meanInterval(values: number[]): Interval {
  const [centre, margin] = [mean(values), studentMargin(values)];
  return { low: centre - margin, high: centre + margin };
}
