import type { Random } from '../numerics/random.js';
import { paretoOfMean } from '../simulate/sources/source.js';

/**
 * A draw with the given mean, in its unit: Pareto with P(X > x) = (x / x₀)^−shape and x₀ = mean · (shape − 1) /
 * shape, or exponential if the shape is null.
 *
 * @example
 * drawFlowSize(random, 3000, 1.5); // never below 1000
 */
export function drawFlowSize(random: Random, mean: number, shape: number | null): number {
  return shape === null ? random.exponential(mean) : paretoOfMean(random, mean, shape);
}
