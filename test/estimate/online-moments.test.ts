import fc from 'fast-check';
import { expect, it } from 'vitest';
import { OnlineMoments } from '../../src/estimate/paper/online-moments.js';
import { allocateBatch, sliceBatch } from '../../src/probes/batch.js';

const SERVICE_SECONDS = 0.001;

/** The definitions, computed the slow way. Delays are whole microseconds; null is a loss. */
function byDefinition(delays) {
  const received = delays.filter((delay) => delay !== null);
  const waits = received.map((delay) => delay - Math.min(...received));
  const followersOf = (wasLost) => delays.slice(1).filter((_, i) => (delays[i] === null) === wasLost);
  const shareOf = (values, holds) => (values.length > 0 ? values.filter(holds).length / values.length : null);
  return {
    lossProbability: shareOf(delays, (delay) => delay === null),
    utilization: received.length > 0 ? 1 - waits.filter((wait) => wait <= 1).length / delays.length : null,
    responseSeconds:
      received.length > 0 ? (1e-6 * waits.reduce((a, b) => a + b)) / waits.length + SERVICE_SECONDS : null,
    conditionalLoss: shareOf(followersOf(true), (delay) => delay === null),
    conditionalNonLoss: shareOf(followersOf(false), (delay) => delay !== null),
  };
}

it('equals the batch definitions at every moment, however the probes are chunked', () => {
  const delay = fc.option(fc.oneof(fc.nat(8), fc.nat(5000)));
  fc.assert(
    fc.property(fc.array(delay, { maxLength: 80 }), fc.integer({ min: 1, max: 20 }), (delays, chunk) => {
      const batch = allocateBatch(delays.length);
      delays.forEach((microseconds, i) => {
        batch.sentSeconds[i] = i / 7;
        batch.receivedSeconds[i] = microseconds === null ? NaN : i / 7 + 0.02 + microseconds * 1e-6;
      });
      const moments = new OnlineMoments({ serviceSeconds: SERVICE_SECONDS });
      for (let start = 0; start <= delays.length; start += chunk) {
        moments.addBatch(sliceBatch(batch, start, start + chunk));
        for (const [name, expected] of Object.entries(byDefinition(delays.slice(0, start + chunk)))) {
          expect(moments.read()[name], name).toEqual(expected === null ? null : expect.closeTo(expected, 10));
        }
      }
    }),
  );
});

it('revises which probes waited when the smallest delay comes last', () => {
  const moments = new OnlineMoments({ serviceSeconds: 0 });
  for (const delay of [0.03, 0.03, 0.03]) moments.add(delay);
  expect(moments.read().utilization).toBe(0);
  moments.add(0.01);
  expect(moments.read()).toMatchObject({ utilization: 0.75, responseSeconds: expect.closeTo(0.015, 12) });
});

it('measures from a given base delay, and counts untimed probes as received', () => {
  const moments = new OnlineMoments({ baseDelaySeconds: 0.01 });
  for (const delay of [0.03, 0.01, Infinity, NaN]) moments.add(delay);
  expect(moments.read()).toMatchObject({
    lossProbability: 0.25,
    utilization: 1 - 0.5 * 0.75,
    responseSeconds: null,
  });
});
