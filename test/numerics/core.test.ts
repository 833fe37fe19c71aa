import fc from 'fast-check';
import { mean, sampleCorrelation, variance } from 'simple-statistics';
import { expect, it } from 'vitest';
import { blockMargin, blockMeans } from '../../src/numerics/blocks.js';
import { shareInterval } from '../../src/numerics/evidence.js';
import { sortedCopy } from '../../src/numerics/order.js';
import { findPeaks } from '../../src/numerics/peaks.js';
import { Random } from '../../src/numerics/random.js';
import { bracketedRoot, rootsOnGrid } from '../../src/numerics/roots.js';

const draw = (count, next) => Array.from({ length: count }, next);

it('finds a root to full precision', () => {
  expect(bracketedRoot((x) => x ** 3 - 2, 0, 100)).toBeCloseTo(Math.cbrt(2), 14);
});

it('finds two roots that lie between the same two samples', () => {
  const f = (x) => (x - 1.2) * (x - 1.21);
  const grid = [0, 1, 2, 3];
  expect(rootsOnGrid(f, grid, grid.map(f), 0)).toEqual([expect.closeTo(1.2, 10), expect.closeTo(1.21, 10)]);
});

it('sorts as the built-in sort does', () => {
  const value = fc.oneof(
    fc.integer({ min: 1, max: 5 }),
    fc.double({ min: 1e-9, noNaN: true }),
    fc.integer({ max: -1 }),
  );
  fc.assert(
    fc.property(fc.array(value, { maxLength: 900, size: 'max' }), (values) => {
      expect(sortedCopy(values)).toEqual(new Float64Array(values).sort());
    }),
    { numRuns: 40 },
  );
});

it('draws repeatable, independent streams with the right moments', () => {
  const [first, again, other] = [new Random(1), new Random(1), new Random(1, 1)];
  const values = draw(50_000, () => first.exponential(2));
  expect(draw(50_000, () => again.exponential(2))).toEqual(values);
  expect(
    Math.abs(
      sampleCorrelation(
        values,
        draw(50_000, () => other.exponential(2)),
      ),
    ),
  ).toBeLessThan(0.02);
  expect(mean(values)).toBeCloseTo(2, 1);
  expect(variance(draw(50_000, () => first.normal()))).toBeCloseTo(1, 1);
  expect(mean(draw(50_000, () => first.pareto(2, 3)))).toBeCloseTo(3, 1);
});

it('gives block intervals that cover the mean of a dependent series 95 times in 100', () => {
  const random = new Random(3);
  const covered = draw(400, () => {
    let level = 0;
    const blocks = blockMeans(new Float64Array(3200).map(() => (level = 0.9 * level + random.normal())));
    return Number(Math.abs(mean(blocks)) < blockMargin(blocks));
  });
  expect(mean(covered)).toBeCloseTo(0.95, 1.2);
});

it("gives Wilson's interval", () => {
  // The roots of (p − 0.1)² = 1.96² p(1 − p)/100.
  expect(shareInterval(10, 100)).toEqual({ low: expect.closeTo(0.0552, 4), high: expect.closeTo(0.1744, 4) });
});

it('finds blurred peaks in a flat background, and none without them', () => {
  const random = new Random(5);
  const background = draw(1000, () => 100 * random.uniform());
  const peaked = [...background, ...draw(1000, () => 20 + 30 * random.below(2) + 0.1 * random.normal())];
  expect(findPeaks(sortedCopy(peaked), 1e-3, 0).peaks.map(({ centre }) => Math.round(centre))).toEqual([
    20, 50,
  ]);
  expect(findPeaks(sortedCopy(background), 1e-3, 0).peaks.filter(({ count }) => count < 500)).toEqual([]);
});
