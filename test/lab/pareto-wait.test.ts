import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { brichetQuantile, chenKeltonSize, exactMeanWait } from '../../src/lab/pareto-wait/formulas.js';
import { studyParetoWait } from '../../src/lab/pareto-wait/study.js';
import { TransformApproximation } from '../../src/lab/pareto-wait/transform.js';
import { expectNear } from './near.js';

// From the wait's exact law as a geometric sum, bracketed on a lattice by FFT.
const exact = JSON.parse(readFileSync('fixtures/pareto-wait.json', 'utf8'));
const PROBABILITIES = [0.5, 0.8, 0.9, 0.99];

describe('the transform', () => {
  test.each(exact.cases)(
    'is within 0.02 % of the exact quantiles at alpha $alpha',
    ({ alpha, quantiles }) => {
      const solver = new TransformApproximation({ alpha, load: exact.rho });
      for (const p of PROBABILITIES) expectNear(solver.quantile(p), quantiles[p], 0.0002);
    },
  );

  test('tends to M/M/1 as the tail gets lighter', () => {
    // There, P(wait > t) = ρ e^(−μ(1 − ρ)t).
    const solver = new TransformApproximation({ alpha: 1000, load: 0.5 });
    expectNear(solver.quantile(0.9), Math.log(0.5 / 0.1) / (999 * 0.5), 0.005);
  });

  test("meets Brichet's asymptote far out in a very heavy tail", () => {
    const queue = { alpha: 1.2, load: 0.8 };
    expectNear(new TransformApproximation(queue).quantile(0.9999), brichetQuantile(queue, 0.9999), 0.01);
  });

  test('gives 0 for the customers who find the queue empty', () => {
    const solver = new TransformApproximation({ alpha: 2.5, load: 0.2 });
    expect([0.5, 0.8].map((p) => solver.quantile(p))).toEqual([0, 0]);
    expect(solver.quantile(0.801)).toBeGreaterThan(0);
  });
});

test("the closed forms give the paper's Tables 2 and 3", () => {
  const brichet = PROBABILITIES.map((p) => brichetQuantile({ alpha: 2.25, load: 0.8 }, p).toFixed(2));
  expect(brichet).toEqual(['5.28', '10.99', '19.13', '120.68']);
  expect(PROBABILITIES.map((p) => chenKeltonSize(p, 0.003))).toEqual([106_711, 68_295, 38_416, 4226]);
  expect(exactMeanWait({ alpha: 2.25, load: 0.8 })).toBeCloseTo(16);
  expect(exactMeanWait({ alpha: 2, load: 0.8 })).toBeNull();
});

describe('the simulation', () => {
  test('finds the exact quantiles and, with a light tail, the Pollaczek-Khinchine mean', async () => {
    const { alpha, quantiles } = exact.cases[0];
    const result = await studyParetoWait({
      alpha,
      method: 'simulation',
      customers: 500_000,
      replications: 8,
    });
    for (const p of PROBABILITIES) expectNear(result.quantiles[p], quantiles[p], 0.04);
    expectNear(result.simulation.meanWait.mean, 8 / 3, 0.03);
    expect(result.warnings).toEqual([]);
    const { low, high } = result.simulation.quantiles[0.5].intervalForMean;
    expect(low < quantiles[0.5] && quantiles[0.5] < high).toBe(true);
  });

  test('depends on the seed, and not on the number of workers', async () => {
    const run = (options) =>
      studyParetoWait({ method: 'simulation', customers: 500, replications: 4, ...options });
    const first = await run({ workers: 1 });
    expect(await run({ workers: 2 })).toEqual(first);
    expect((await run({ seed: 2, workers: 1 })).quantiles).not.toEqual(first.quantiles);
    expect(first.warnings.map(({ code }) => code)).toEqual(['short-runs']);
  });
});

test.each([
  [{ load: 1 }, /load must be above 0 and below 1, not 1/],
  [{ alpha: 1 }, /alpha must be at least 1.1/],
  [{ alpha: NaN }, /alpha/],
  [{ probabilities: [] }, /at least one quantile/],
  [{ probabilities: [1] }, /quantile must be/],
  [{ customers: 2.5 }, /whole number/],
  [{ method: 'guess' }, /one of both, transform, simulation/],
])('refuses %j', async (options, message) => {
  await expect(studyParetoWait(options)).rejects.toThrow(message);
});
