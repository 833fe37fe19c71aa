import { blockMargin, blockMeans } from './blocks.js';

interface FittedLine {
  intercept: number;
  slope: number;
  /** Half the width of the slope's 95 % interval. */
  slopeMargin: number;
}

/**
 * Least squares, slope = cov(x, y) / var(x), with an interval that holds for points that come in dependent runs.
 * With no spread in x, the slope is 0 and its margin infinite.
 *
 * @example
 * fitLine([0, 1, 2], [1, 3, 5]); // intercept 1, slope 2
 */
export function fitLine(xs: ArrayLike<number>, ys: ArrayLike<number>): FittedLine {
  const count = xs.length;
  let [meanX, meanY, variance, covariance] = [0, 0, 0, 0];
  for (let i = 0; i < count; i++) {
    meanX += xs[i] / count;
    meanY += ys[i] / count;
  }
  for (let i = 0; i < count; i++) {
    variance += (xs[i] - meanX) ** 2 / count;
    covariance += ((xs[i] - meanX) * (ys[i] - meanY)) / count;
  }
  if (!(variance > (1e-9 * meanX) ** 2)) return { intercept: meanY, slope: 0, slopeMargin: Infinity };
  const slope = covariance / variance;
  const intercept = meanY - slope * meanX;
  const influences = new Float64Array(count);
  for (let i = 0; i < count; i++)
    influences[i] = ((xs[i] - meanX) * (ys[i] - intercept - slope * xs[i])) / variance;
  return { intercept, slope, slopeMargin: blockMargin(blockMeans(influences)) };
}
