import { expect, test } from 'vitest';
import { invertLaplace } from '../../src/numerics/laplace.js';

test.each([0.01, 1, 10])('recovers e^−t and sin t from their textbook transforms at t = %d', (t) => {
  const decay = (re, im) => (re + 1) / ((re + 1) ** 2 + im ** 2);
  const sine = (re, im) => (re ** 2 - im ** 2 + 1) / ((re ** 2 - im ** 2 + 1) ** 2 + (2 * re * im) ** 2);
  expect(invertLaplace(decay, t)).toBeCloseTo(Math.exp(-t), 7);
  expect(invertLaplace(sine, t)).toBeCloseTo(Math.sin(t), 7);
});
