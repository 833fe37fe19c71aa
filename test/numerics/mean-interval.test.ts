import { mean, sampleStandardDeviation } from 'simple-statistics';
import { expect, test } from 'vitest';
import { meanInterval } from '../../src/numerics/mean-interval.js';

// The 97.5 % points of the printed tables of Student's t.
test.each([
  [1, 12.706],
  [2, 4.303],
  [3, 3.182],
  [4, 2.776],
  [19, 2.093],
  [100, 1.984],
])('with %d degrees of freedom it reaches %d standard errors to each side', (degrees, t) => {
  const values = Array.from({ length: degrees + 1 }, (_, i) => i * i);
  const standardError = sampleStandardDeviation(values) / Math.sqrt(values.length);
  const { low, high } = meanInterval(values);
  expect((high - mean(values)) / standardError).toBeCloseTo(t, 3);
  expect((mean(values) - low) / standardError).toBeCloseTo(t, 3);
});
