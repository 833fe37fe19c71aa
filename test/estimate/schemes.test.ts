import fc from 'fast-check';
import { expect, it } from 'vitest';
import { solveSchemes } from '../../src/estimate/paper/schemes.js';
import { md1k } from '../../src/queueing/md1k.js';
import { mm1k } from '../../src/queueing/mm1k.js';

const RATES = { probesPerSecond: 250, servedPerSecond: 1250 };
const between = (min, max) =>
  fc.integer({ min: 0, max: 1e6 }).map((step) => min + ((max - min) * step) / 1e6);

// Once ρ^K is extreme, a moment no longer holds K in its 16 digits.
const queues = fc
  .record({ skew: between(-8, 8), share: between(0.01, 0.25), size: between(0.5, 6) })
  .map(({ skew, share, size }) => {
    const bufferPackets = Math.round(Math.exp(size));
    const load = Math.exp(skew / Math.max(bufferPackets, 8));
    const probesPerSecond = 1250 * share;
    return {
      probesPerSecond,
      crossPacketsPerSecond: 1250 * load - probesPerSecond,
      servedPerSecond: 1250,
      bufferPackets,
    };
  });

const statuses = (moments, rates = RATES) =>
  Object.fromEntries(solveSchemes(moments, rates).map(({ id, status }) => [id, status]));

it('gives back λ and K from exact moments, by every scheme', () => {
  fc.assert(
    fc.property(queues, (queue) => {
      const exponential = mm1k(queue);
      const results = solveSchemes(exponential, queue).slice(0, 10);
      results.push(solveSchemes({ ...exponential, ...md1k(queue) }, queue)[10]);
      for (const { id, status, bufferPackets, crossPacketsPerSecond } of results) {
        expect(status, id).toBe('ok');
        expect(bufferPackets / queue.bufferPackets, id).toBeCloseTo(1, 4);
        expect(crossPacketsPerSecond / queue.crossPacketsPerSecond, id).toBeCloseTo(1, 4);
      }
    }),
    { numRuns: 300 },
  );
});

it('solves a load of exactly 1 and a buffer of thousands', () => {
  const queue = { ...RATES, crossPacketsPerSecond: 1000, bufferPackets: 3000 };
  const results = solveSchemes(mm1k(queue), RATES);
  for (const id of ['I', 'II', 'V', 'VII', 'IX']) {
    expect(results.find((result) => result.id === id).bufferPackets / 3000, id).toBeCloseTo(1, 3);
  }
});

it('answers any moments with finite numbers or a reason', () => {
  const share = fc.oneof(between(0, 1), fc.constantFrom(0, 1, 1e-9, 1 - 1e-9, null));
  const moments = fc.record({
    lossProbability: share,
    utilization: share,
    responseSeconds: fc.option(fc.oneof(between(0, 0.01), between(0, 1000))),
    conditionalLoss: share,
    conditionalNonLoss: share,
  });
  fc.assert(
    fc.property(moments, (measured) => {
      for (const { status, bufferPackets, crossPacketsPerSecond, reason } of solveSchemes(measured, RATES)) {
        expect(Number.isFinite(bufferPackets)).toBe(status === 'ok');
        expect(reason === null).toBe(status === 'ok');
        expect(Number.isFinite(crossPacketsPerSecond ?? (status === 'ok' ? NaN : 0))).toBe(true);
      }
    }),
    { numRuns: 500 },
  );
});

it('says why it has no answer', () => {
  const exact = mm1k({ ...RATES, crossPacketsPerSecond: 950, bufferPackets: 6 });
  const lossless = { ...exact, lossProbability: 0, conditionalLoss: null, conditionalNonLoss: 1 };
  expect(statuses(lossless)).toMatchObject({ I: 'no-loss', IX: 'no-loss', XI: 'no-loss', V: 'ok' });
  expect(statuses({ ...exact, utilization: 1 })).toMatchObject({
    I: 'unbounded',
    VII: 'unbounded',
    II: 'ok',
  });
  // Losses in a queue are never rarer after a loss than overall.
  expect(statuses({ ...exact, conditionalLoss: 0.01 }).III).toBe('no-solution');
  expect(statuses({ ...exact, responseSeconds: null })).toMatchObject({ II: 'no-data', III: 'ok' });
  expect(statuses(exact, { ...RATES, servedPerSecond: null }).XI).toBe('capacity-unknown');
});

it('still gives λ when the link is never idle', () => {
  const moments = {
    lossProbability: 0.2,
    utilization: 1,
    responseSeconds: null,
    conditionalLoss: null,
    conditionalNonLoss: null,
  };
  expect(solveSchemes(moments, RATES)[0].crossPacketsPerSecond).toBeCloseTo(1250 / 0.8 - 250, 9);
});
