import { sampleStandardDeviation } from 'simple-statistics';
import { bracketedRoot } from './roots.js';

const quantiles = new Map<number, number>();

/** P(|T| < √degrees · tan(angle)) under Student's law, which is a finite series for whole degrees of freedom. */
function coverage(angle: number, degrees: number): number {
  const isOdd = degrees % 2 === 1;
  let term = isOdd ? Math.cos(angle) : 1;
  let series = 0;
  for (let k = isOdd ? 3 : 2; k <= degrees; k += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (k - 1)) / k;
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

function quantile(degrees: number): number {
  let t = quantiles.get(degrees);
  if (t === undefined) {
    const angle = bracketedRoot((guess) => coverage(guess, degrees) - 0.95, 0, Math.PI / 2);
    t = Math.sqrt(degrees) * Math.tan(angle);
    quantiles.set(degrees, t);
  }
  return t;
}

/**
 * Half the width of the 95 % interval for the mean of n ≥ 2 independent values, in their unit: t · s / √n, where s
 * is their standard deviation and t is the 97.5 % point of Student's law with n − 1 degrees of freedom.
 *
 * @example
 * studentMargin([1, 2, 3]); // 4.303 · 1 / √3 = 2.484
 */
export function studentMargin(values: number[]): number {
  return (quantile(values.length - 1) * sampleStandardDeviation(values)) / Math.sqrt(values.length);
}
