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

/** The mean of each of up to 16 consecutive blocks. */
export function blockMeans(values: Float64Array): number[] {
  return byBlock(values, (block) => sumOf(block) / block.length);
}

/** The share of each block that is at or below `limit`. */
export function blockShares(values: Float64Array, limit: number): number[] {
  return byBlock(values, (block) => {
    let count = 0;
    for (let i = 0; i < block.length; i++) count += Number(block[i] <= limit);
    return count / block.length;
  });
}

/** Half the width of a 95 % interval for the mean of the blocks' values. */
export function blockMargin(blocks: number[]): number {
  return blocks.length < 2 ? Infinity : studentMargin(blocks);
}
