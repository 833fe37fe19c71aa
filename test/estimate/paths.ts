// Simulated paths for the estimator's tests. Expected values are the simulator's settings and its own log.
import { expect } from 'vitest';
import { analyzeFlow } from '../../src/estimate/analyze.js';
import { flowOf, PLAIN_TRAITS } from '../../src/probes/flow.js';
import { simulate } from '../../src/simulate/simulation.js';

export const CAPACITY_BPS = 12e6;

export const poisson = (load, bytes = 1500) => ({ kind: 'poisson', rateBps: load * CAPACITY_BPS, bytes });
export const downloads = (flows) => ({
  kind: 'tcp',
  flows,
  bytes: 1500,
  roundTripSeconds: 0.02,
  roundTripSpread: 0.3,
});
export const BURSTS = {
  kind: 'on-off',
  flows: 16,
  peakBps: 3.2e6,
  bytes: 1200,
  meanOnSeconds: 0.1,
  meanOffSeconds: 0.4,
};

export function run(cross, { link = {}, probes = {}, clock = {}, seed = 7 } = {}) {
  const limit = 'bufferBytes' in link ? {} : { bufferPackets: 45 };
  return simulate(
    {
      links: [{ capacityBps: CAPACITY_BPS, delaySeconds: 0.015, ...limit, ...link }],
      probes: { perSecond: 200, bytes: 120, count: 8000, ...probes },
      cross,
      clock: { resolutionSeconds: 1e-6, ...clock },
    },
    seed,
  );
}

export function analyze(probes, options = {}, traits = {}) {
  const report = analyzeFlow(flowOf(probes, { traits: { ...PLAIN_TRAITS, ...traits } }), options);
  return { ...report, ...report.estimate, codes: report.warnings.map(({ code }) => code) };
}

/** A copy with each receive time changed. */
export const altered = (probes, change) => ({
  ...probes,
  receivedSeconds: probes.receivedSeconds.map(change),
});

export function expectNear(figure, truth, share) {
  expect(figure.status).toBe('estimated');
  expect(Math.abs(figure.value / truth - 1)).toBeLessThan(share);
  expect(figure.low).toBeLessThanOrEqual(truth);
  expect(figure.high).toBeGreaterThanOrEqual(truth);
}

export function expectBelow(figure, truth) {
  expect(figure.status).toBe('at-least');
  expect(figure.value).toBeLessThanOrEqual(truth);
  expect(figure.reason).toMatch(/\w+\.$/);
}
