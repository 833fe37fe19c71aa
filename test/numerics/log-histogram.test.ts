import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LogHistogram } from '../../src/numerics/log-histogram.js';

test('a quantile is within 0.1 % of the one that sorting gives, zeros included', () => {
  const value = fc.oneof(fc.constant(0), fc.double({ min: 1e-20, max: 1e30, noNaN: true }));
  const probability = fc.double({ min: 0.001, max: 1, noNaN: true });
  const property = fc.property(
    fc.array(value, { minLength: 1, maxLength: 200 }),
    probability,
    (values, p) => {
      const histogram = new LogHistogram();
      for (const each of values) histogram.add(each);
      const exact = values.toSorted((a, b) => a - b)[Math.ceil(p * values.length) - 1];
      expect(Math.abs(histogram.quantile(p) - exact)).toBeLessThanOrEqual(0.001 * exact);
    },
  );
  fc.assert(property, { numRuns: 50 });
});
