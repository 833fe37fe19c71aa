import { expect } from 'vitest';

/** Within that share of the expected value. */
export function expectNear(actual: number, expected: number, share: number) {
  const label = `${actual} beside ${expected}`;
  expect(Math.abs(actual / expected - 1), label).toBeLessThanOrEqual(share);
}
