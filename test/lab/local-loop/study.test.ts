import { expect, test } from 'vitest';
import { mostSources } from '../../../src/lab/local-loop/planning.js';
import { studyLocalLoop } from '../../../src/lab/local-loop/study.js';
import { expectNear } from '../near.js';

const SHORT = { iterationPackets: 5000, maxIterations: 9, workers: 1 };
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test('a scheme comes with its direct check, and says when it is unfair', async () => {
  const shares = [];
  const result = await studyLocalLoop({
    ...SHORT,
    traffic: 'ftp',
    scheme: '0',
    onProgress: ({ share }) => shares.push(share),
  });
  expectNear(result.check.reference.goodputBps, result.formulas.meanValueBps, 0.01);
  expect(result.goodputBps).toBe(result.outcome.reference.goodputBps);
  expect(codesOf(result)).toContain('unfair-fixed-point');
  expect(shares.at(-1)).toBe(1);
});

test('on 1 Mbit/s, seven endless downloads keep 130 kbit/s and eight do not', async () => {
  const options = { ...SHORT, traffic: 'ftp', bufferPackets: 20, scheme: 'direct', targetRateBps: 130_000 };
  const { plan, settings } = await studyLocalLoop(options);
  expect([plan.sources, settings.model.sources]).toEqual([7, 7]);
});

test('a target that slow start rules out fits nobody', async () => {
  const result = await studyLocalLoop({ ...SHORT, targetRateBps: 5e6, check: false });
  expect(result.plan.sources).toBe(0);
  expect(codesOf(result)).toContain('target-out-of-reach');
});

test.each([3, 4000, 1e9])(
  'the search ends within 1 % of the answer from a first guess of %d',
  async (guess) => {
    const { sources } = await mostSources(async (users) => 1e8 / users, 20_000, guess, 200_000);
    expect(sources).toBeLessThanOrEqual(5000);
    expect(sources).toBeGreaterThanOrEqual(4950);
  },
);

test.each([
  [{ sources: 0 }, /sources must be a whole number, at least 1 and at most 200000/],
  [{ sources: 10, targetRateBps: 1e5 }, /only one of/],
  [{ sources: 10, references: 11 }, /references must be/],
  [{ traffic: 'ftp', load: 0.5 }, /give their number/],
  [{ traffic: 'ftp', rateOver: 'downloads' }, /never ends/],
  [{ backbone: { load: 1.2 } }, /backbone load must be/],
  [{ sources: 100_000, downloadPackets: 1e5 }, /an iteration would take/],
])('refuses %j', async (options, message) => {
  await expect(studyLocalLoop(options)).rejects.toThrow(message);
});
