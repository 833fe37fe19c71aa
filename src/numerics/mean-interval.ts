import { mean, sampleStandardDeviation } from 'simple-statistics';
import type { Interval } from './bootstrap.js';
import { bracketedRoot } from './roots.js';

/** P(|T| < √degrees · tan(angle)) under Student's law, which is a finite series for whole degrees of freedom. */
function studentCoverage(angle: number, degrees: number): number {
  const isOdd = degrees % 2 === 1;
  let term = isOdd ? Math.cos(angle) : 1;
  let series = 0;
  for (let k = isOdd ? 3 : 2; k <= degrees; k += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (k - 1)) / k;
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

/** Student's 95 % interval for the mean of at least two independent values. */
export function meanInterval(values: number[]): Interval {
  const degrees = values.length - 1;
  const angle = bracketedRoot((guess) => studentCoverage(guess, degrees) - 0.95, 0, Math.PI / 2);
  const standardError = sampleStandardDeviation(values) / Math.sqrt(values.length);
  const halfWidth = Math.sqrt(degrees) * Math.tan(angle) * standardError;
  return { low: mean(values) - halfWidth, high: mean(values) + halfWidth };
}
