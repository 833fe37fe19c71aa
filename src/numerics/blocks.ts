// Successive waits are strongly dependent, so uncertainty is judged between long blocks, not probes.
import { sumOf } from './order.js';
import { studentMargin } from './student.js';

const BLOCKS = 16;

function byBlock(values: Float64Array, statistic: (block: Float64Array) => number): number[] {
  const blocks = Math.min(BLOCKS, values.length);
  const edge = (block: number): number => Math.floor((block * values.length) / blocks);
  return Array.from({ length: blocks }, (_, block) =>
    statistic(values.subarray(edge(block), edge(block + 1))),
  );
}

/**
 * The mean of each of up to 16 consecutive blocks of nearly equal length.
 *
 * @example
 * blockMeans(Float64Array.from({ length: 32 }, (_, i) => i)); // [0.5, 2.5, …, 30.5]
 */
export function blockMeans(values: Float64Array): number[] {
  return byBlock(values, (block) => sumOf(block) / block.length);
}

/**
 * The share of each of those blocks that is at or below `limit`, from 0 to 1.
 *
 * @example
 * blockShares(Float64Array.of(1, 5, 2), 2); // [1, 0, 1]
 */
export function blockShares(values: Float64Array, limit: number): number[] {
  return byBlock(values, (block) => {
    let count = 0;
    for (let i = 0; i < block.length; i++) count += Number(block[i] <= limit);
    return count / block.length;
  });
}

/**
 * Half the width of a 95 % interval for the mean of n blocks' values, t · s / √n, in their unit. Infinite for fewer
 * than two.
 *
 * @example
 * blockMargin([1, 2, 3]); // 2.484
 */
export function blockMargin(blocks: number[]): number {
  return blocks.length < 2 ? Infinity : studentMargin(blocks);
}
