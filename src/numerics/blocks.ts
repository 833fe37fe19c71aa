// Successive waits are strongly dependent, so uncertainty is judged between long blocks, not probes.
import { sampleStandardDeviation } from 'simple-statistics';

const BLOCKS = 16;
/** Student's t at 97.5 %, by degrees of freedom from 1. */
const STUDENT = [12.71, 4.3, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23, 2.2, 2.18, 2.16, 2.14, 2.13];

/** The mean of `valueAt` over each of up to 16 consecutive blocks of the indices. */
export function blockMeans(count: number, valueAt: (index: number) => number): number[] {
  const blocks = Math.min(BLOCKS, count);
  return Array.from({ length: blocks }, (_, block) => {
    const [start, end] = [Math.floor((block * count) / blocks), Math.floor(((block + 1) * count) / blocks)];
    let sum = 0;
    for (let i = start; i < end; i++) sum += valueAt(i);
    return sum / (end - start);
  });
}

/** Half the width of a 95 % interval for the mean of a dependent series. */
export function blockMargin(count: number, valueAt: (index: number) => number): number {
  const means = blockMeans(count, valueAt);
  if (means.length < 2) return Infinity;
  return (STUDENT[means.length - 2] * sampleStandardDeviation(means)) / Math.sqrt(means.length);
}
