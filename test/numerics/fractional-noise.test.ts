import { chunk, rootMeanSquare, sum } from 'simple-statistics';
import { expect, test } from 'vitest';
import { fractionalNoise } from '../../src/numerics/fractional-noise.js';
import { Random } from '../../src/numerics/random.js';

test.each([0.5, 0.7])('a sum of n steps has the deviation n^H at H = %d', (hurst) => {
  const steps = Array.from(fractionalNoise(2 ** 16, hurst, new Random(1)));
  for (const n of [1, 4, 32]) expect(rootMeanSquare(chunk(steps, n).map(sum)) / n ** hurst).toBeCloseTo(1, 1);
  expect(sum(steps)).toBeCloseTo(0, 6);
});
