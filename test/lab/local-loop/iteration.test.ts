import { describe, expect, test } from 'vitest';
import { Backbone } from '../../../src/lab/local-loop/network/backbone.js';
import { convergenceOf } from '../../../src/lab/local-loop/results/checks.js';
import { iterateLoop } from '../../../src/lab/local-loop/iteration.js';
import { resolveModel } from '../../../src/lab/local-loop/model.js';
import { resolveRun } from '../../../src/lab/local-loop/settings.js';
import { Counts } from '../../../src/lab/local-loop/results/tally.js';
import { Random } from '../../../src/numerics/random.js';
import { expectNear } from '../near.js';

function run(options) {
  const settings = resolveRun(resolveModel(options), {
    iterationPackets: 20_000,
    maxIterations: 9,
    ...options,
  });
  return iterateLoop({ ...settings, iterationsDone: new Int32Array(1) });
}

describe('a lone connection', () => {
  const lone = {
    scheme: 'direct',
    sources: 1,
    downloadVariation: 0,
    thinkVariation: 0,
    iterationPackets: 2000,
  };
  // 12 kbit at 10, 100, 1000, 100 and 10 Mbit/s; the round trip leaves out the first.
  const ROUND_SECONDS = 0.1 + 0.0012 + 0.00012 + 0.000012 + 0.00012 + 0.0012;

  test('sends 1 + 2 + 4 packets in three rounds of slow start', () => {
    const { reference } = run({ ...lone, downloadPackets: 7 });
    expectNear(reference.goodputBps, (7 * 12_000) / (3 * ROUND_SECONDS + 3 * 0.0012), 0.005);
    expectNear(reference.roundTripSeconds, ROUND_SECONDS - 0.0012, 1e-6);
    expectNear(reference.idleRestartProbability, 1 / 7, 0.005);
  });

  test('keeps its window across a think time of under 10 s', () => {
    const { reference } = run({ ...lone, downloadPackets: 7, thinkSeconds: 5 });
    expectNear(reference.goodputBps, (7 * 12_000) / (ROUND_SECONDS + 6 * 0.0012), 0.005);
  });

  test('counts only the downloads that are long enough', () => {
    expect(run({ ...lone, downloadPackets: 7, ratePackets: 8 }).reference.guaranteedRates).toEqual([]);
  });

  test("is slowed by the backbone's mean wait, and loses packets when that overflows", () => {
    const options = { ...lone, downloadPackets: 1, backbone: { load: 1 } };
    const { reference } = run(options);
    const { waitSeconds } = new Backbone(resolveModel(options).backbone, 1500, new Random(1));
    const meanWaitSeconds = waitSeconds.reduce((sum, wait) => sum + wait) / waitSeconds.length;
    expectNear(reference.roundTripSeconds, 0.1 + meanWaitSeconds, 0.05);
    expect(reference.timeoutProbability).toBeGreaterThan(0);
  });
});

describe("the paper's 30 endless downloads", () => {
  // The fixed-point columns of its Tables 1 and 2. How a loss cuts the window is not stated, hence the margins.
  const TABLES = [
    ['individual', 5, 0.0454, 0.85],
    ['individual', 10, 0.0159, 1.69],
    ['shared', 150, 0.0377, 1.29],
    ['shared', 300, 0.0185, 2.07],
  ];

  test.each(TABLES)('with %s buffers of %d', (buffering, bufferPackets, loss, roundTripSeconds) => {
    for (const scheme of ['direct', '2']) {
      const { reference } = run({ traffic: 'ftp', buffering, bufferPackets, scheme });
      expectNear(reference.goodputBps, 1e6 / 30, 0.01);
      expectNear(reference.lossProbability, loss, 0.35);
      expectNear(reference.roundTripSeconds, roundTripSeconds, 0.25);
      expect(reference.timeoutProbability).toBeLessThan(0.001);
    }
  });

  test('scheme 0 finds no fair fixed point, and schemes 1 and 2 do', () => {
    const isFair = (scheme) =>
      run({ traffic: 'ftp', scheme, maxIterations: 18, tolerance: 0 }).fairness.isFair;
    expect(['0', '1', '2'].map(isFair)).toEqual([false, true, true]);
  });
});

describe('web users on a loop a twentieth of the size', () => {
  const small = { capacityBps: 5e6, bufferPackets: 500, iterationPackets: 40_000 };

  test.each(['direct', '1', '2'])('get the goodput of formula (3) in overload, by %s', (scheme) => {
    const { reference } = run({ ...small, sources: 500, scheme });
    expectNear(reference.goodputBps, 20_000, 0.06);
    // Little's law, for a buffer that is always full.
    expectNear(reference.roundTripSeconds, 0.1 + 1.2, 0.1);
    expectNear(
      reference.sendRateBps * (1 - reference.lossProbability - reference.timeoutProbability),
      reference.goodputBps,
      1e-9,
    );
  });

  test('restart once in 50 packets times the chance of thinking over 10 s', () => {
    const { reference, environment } = run({ ...small, sources: 100, scheme: 'direct' });
    expectNear(reference.idleRestartProbability, 0.0163, 0.04);
    expect(Math.abs(environment.downloadError)).toBeLessThan(0.04);
    expect(reference.lossProbability).toBe(0);
  });

  test('survive a buffer of one packet, by timing out', () => {
    const { reference } = run({
      ...small,
      bufferPackets: 1,
      sources: 250,
      scheme: 'direct',
      iterationPackets: 5000,
    });
    expect(reference.timeoutProbability).toBeGreaterThan(0.05);
    expect(reference.goodputBps).toBeGreaterThan(0);
  });
});

test('a goodput that keeps rising has not settled, and one that only wobbles has', () => {
  const judge = (rates) =>
    convergenceOf(
      rates.map((delivered) => ({ ...new Counts(), delivered, onSeconds: 1 })),
      resolveModel({}),
      0.02,
    );
  expect(judge([10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21]).isSettled).toBe(false);
  expect(judge([10, 14, 11, 13, 14, 10, 13, 12])).toMatchObject({ isSettled: true, isPrecise: false });
});
