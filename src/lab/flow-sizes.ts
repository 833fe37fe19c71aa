import type { Random } from '../numerics/random.js';
import { paretoOfMean } from '../simulate/sources/source.js';

/** A draw with the given mean: Pareto of this shape, or exponential if the shape is null. */
export function drawFlowSize(random: Random, mean: number, shape: number | null): number {
  return shape === null ? random.exponential(mean) : paretoOfMean(random, mean, shape);
}
