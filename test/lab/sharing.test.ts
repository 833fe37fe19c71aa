import { describe, expect, test } from 'vitest';
import { studySharing } from '../../src/lab/sharing/study.js';
import { simulateTransfers } from '../../src/lab/sharing/tcp-run.js';
import { expectNear } from './near.js';

const width = ({ low, high }) => high - low;

describe('processor sharing', () => {
  const run = (options) => studySharing({ model: 'ps', flows: 20_000, resamples: 2000, ...options });

  test('holds ρ / (1 − ρ) flows whatever the sizes, but a heavy tail spreads the runs', async () => {
    const light = (await run({ sizes: 'exponential' })).processorSharing;
    const heavy = (await run({ shape: 1.5 })).processorSharing;
    expectNear(light.meanFlows, 1.5, 0.01);
    expectNear(heavy.meanFlows, 1.5, 0.06);
    expect(width(heavy.spreadOfRuns)).toBeGreaterThan(3 * width(light.spreadOfRuns));
  });

  test("the bootstrap gives Student's interval, and the spread of 100 runs is √100 times as wide", async () => {
    const { spreadOfRuns, intervalForMean, ordinaryIntervalForMean, meanFlows } = (
      await run({ shape: 2.5, load: 0.7 })
    ).processorSharing;
    expectNear(meanFlows, 7 / 3, 0.015);
    expectNear(width(intervalForMean), width(ordinaryIntervalForMean), 0.08);
    expectNear(width(spreadOfRuns) / width(intervalForMean), 10, 0.2);
    expect(spreadOfRuns.relativeHalfWidth).toBeCloseTo(width(spreadOfRuns) / 2 / meanFlows, 10);
  });

  test('runs that are too short for their load are warned of', async () => {
    const { warnings } = await run({ load: 0.95, flows: 100, runs: 20, workers: 1 });
    expect(warnings.map(({ code }) => code)).toEqual(['short-runs']);
  });
});

describe('TCP', () => {
  const network = { capacityBps: 40e6, accessBps: 100e6, roundTripSeconds: 0.0004, meanFileBytes: 200_000 };
  const plan = { load: 0.6, shape: null, warmUp: 100, checkpoints: [10_000], seed: 1, stream: 1 };

  test('with a small window and a deep buffer it is close to processor sharing', () => {
    const figures = simulateTransfers({ ...network, ...plan, windowPackets: 8, bufferPackets: 1e6 });
    expectNear(figures.meanFlows[0], 1.5, 0.1);
    expectNear(figures.realisedLoad, 0.6, 0.03);
    expectNear(figures.linkBusyShare, figures.realisedLoad, 0.002);
    expect(figures.lossProbability).toBe(0);
  });

  test('with a window of one, each packet takes a round trip', () => {
    const slow = { load: 1e-5, roundTripSeconds: 1, checkpoints: [500], windowPackets: 1, bufferPackets: 64 };
    const { meanFlows, realisedLoad } = simulateTransfers({ ...network, ...plan, ...slow });
    // Little's law: packets a second, times one second each.
    expectNear(meanFlows[0], (realisedLoad * 40e6) / (8 * 1040), 0.01);
  });

  test('transfers that arrive faster than they can finish are warned of', async () => {
    const overload = { accessBps: 1e4, windowsPackets: [8], tcpRuns: 2, tcpFlows: 200, workers: 1 };
    const { warnings } = await studySharing({ model: 'tcp', ...overload });
    expect(warnings.map(({ code }) => code)).toEqual(['transfers-pile-up']);
  });

  test('a larger window or a smaller buffer stalls the link and piles up transfers, as in the paper', async () => {
    const grid = { windowsPackets: [8, 100], buffersPackets: [64, 12], tcpRuns: 2, tcpFlows: 1000 };
    const { tcp, meanFlows, processorSharing } = await studySharing({
      model: 'tcp',
      sizes: 'exponential',
      ...grid,
    });
    const [usual, wideWindow, smallBuffer] = tcp;
    expect([meanFlows, processorSharing]).toEqual([usual.meanFlows, null]);
    for (const worse of [wideWindow, smallBuffer]) {
      expect(worse.meanFlows).toBeGreaterThan(1.3 * usual.meanFlows);
      expect(worse.stalledShare).toBeGreaterThan(3 * usual.stalledShare);
      expect(worse.realisedLoad).toEqual(usual.realisedLoad);
    }
  });
});

test.each([
  [{ shape: 1 }, /shape must be above 1.*infinite/],
  [{ sizes: 'exponential', shape: 2 }, /no shape/],
  [{ runs: 1 }, /runs must be a whole number, at least 2/],
  [{ buffersPackets: [0] }, /buffer must be/],
])('refuses %j', async (options, message) => {
  await expect(studySharing(options)).rejects.toThrow(message);
});
