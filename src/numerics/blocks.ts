// Successive waits are strongly dependent, so uncertainty is judged between long blocks, not probes.
import { sampleStandardDeviation } from 'simple-statistics';
import { sumOf } from './order.js';

const BLOCKS = 16;
/** Student's t at 97.5 %, by degrees of freedom from 1. */
const STUDENT = [12.71, 4.3, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23, 2.2, 2.18, 2.16, 2.14, 2.13];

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
  if (blocks.length < 2) return Infinity;
  return (STUDENT[blocks.length - 2] * sampleStandardDeviation(blocks)) / Math.sqrt(blocks.length);
}
