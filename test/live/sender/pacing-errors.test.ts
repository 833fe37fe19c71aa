import { expect, it } from 'vitest';
import { PacingErrors } from '../../../src/live/sender/pacing-errors.js';

it('gives the quantiles of early and late errors alike, to within a bin', () => {
  const errors = new PacingErrors();
  expect(errors.summary()).toBeNull();
  for (let microseconds = 1; microseconds <= 1000; microseconds++) {
    errors.add((-1) ** microseconds * microseconds * 1e-6);
  }
  const { meanSeconds, p50Seconds, p99Seconds, maxSeconds } = errors.summary();
  expect(meanSeconds).toBeCloseTo(500.5e-6, 9);
  expect(maxSeconds).toBeCloseTo(1000e-6, 9);
  expect(p50Seconds / 500e-6).toBeCloseTo(1, 1);
  expect(p99Seconds / 990e-6).toBeCloseTo(1, 1);
});
