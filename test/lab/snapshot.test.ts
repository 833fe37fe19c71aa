import { describe, expect, test } from 'vitest';
import { meanFlowsOf, simulateFluid } from '../../src/lab/fluid-run.js';
import { takeSnapshots } from '../../src/lab/snapshot/snapshots.js';
import { studySnapshots } from '../../src/lab/snapshot/study.js';
import { distanceFrom, fairQueueingLaw, shortestFirstMean } from '../../src/lab/snapshot/theory.js';
import { expectNear } from './near.js';

const LOAD = 0.726;
const FQ_MEAN = LOAD / (1 - LOAD);
const PAPER = {
  load: LOAD,
  shape: 1.1,
  deferred: 0,
  window: 10,
  compensation: 'repaired',
  seed: 1,
  batch: 0,
};

function sharesOf(changes, snapshots = 40_000) {
  return takeSnapshots({ ...PAPER, snapshots, ...changes }).all.map((count) => count / snapshots);
}

describe('under fair queueing, whose exact law is geometric,', () => {
  test('the repaired compensation finds that law, and extra bytes read high', async () => {
    const result = await studySnapshots({ snapshots: 100_000, conventionalFlows: 100_000 });
    const [repaired, extraBytes] = result.estimates;
    expectNear(result.meanFlows, FQ_MEAN, 0.022);
    expect(repaired.distance).toBeLessThan(0.01);
    expectNear(extraBytes.meanFlows, 1.06 * FQ_MEAN, 0.018);
    // The paper's rate of arrivals, and its point: a conventional run is still far off.
    expect(result.flowsPerSecond).toBeCloseTo(66);
    expect(result.conventional.at(-1).distance).toBeGreaterThan(0.1);
  });

  test.each([[{ compensation: 'none' }], [{ window: 1 }]])('%j misses it', (changes) => {
    expect(distanceFrom(fairQueueingLaw(LOAD), sharesOf(changes, 10_000))).toBeGreaterThan(0.09);
  });

  test.each([1.05, 2, 3])('shape %d changes nothing', (shape) => {
    expectNear(meanFlowsOf(sharesOf({ shape, load: 0.5, window: 20 })), 1, 0.03);
  });

  test('a short window is warned of', async () => {
    const { warnings } = await studySnapshots({
      window: 1,
      snapshots: 5000,
      conventionalFlows: 0,
      workers: 1,
    });
    expect(warnings.map(({ code }) => code)).toEqual(['window-too-short']);
  });
});

describe('under shortest job first', () => {
  test('the started flows are Poisson with mean −ln(1 − ρ), and a few more wait', async () => {
    const result = await studySnapshots({
      discipline: 'sjf',
      snapshots: 60_000,
      conventionalFlows: 0,
      workers: 1,
    });
    const { started } = result.estimates[0];
    expectNear(started.meanFlows, -Math.log(1 - LOAD), 0.012);
    expect(started.distance).toBeLessThan(0.01);
    expect(result.theory.meanFlows).toBeCloseTo(1.3232, 4);
    expectNear(result.meanFlows, 1.3232, 0.012);
  });

  test('the theory agrees with a conventional run, where the tail is light enough for one', () => {
    const run = {
      load: 0.6,
      shape: 3,
      deferred: Infinity,
      warmUp: 100,
      checkpoints: [1e6],
      seed: 1,
      stream: 0,
    };
    expectNear(meanFlowsOf(simulateFluid(run)[0].shares), shortestFirstMean(0.6, 3), 0.01);
  });

  test('deferring three flows closes over 95 % of the gap to it, and deferring one does not', () => {
    const [fq, one, three, sjf] = [0, 1, 3, Infinity].map((deferred) =>
      meanFlowsOf(sharesOf({ deferred }, 15_000)),
    );
    expect((fq - three) / (fq - sjf)).toBeGreaterThan(0.95);
    expect((fq - one) / (fq - sjf)).toBeLessThan(0.8);
  });
});

test.each([
  [{ shape: 1.01 }, /shape must be at least 1.05.*overflow/],
  [{ discipline: 'sjf-x' }, /fq, sjf or sjf-N/],
  [{ load: 0.9999 }, /over 1000000 flows/],
  [{ window: 0.5 }, /window must be at least 1/],
])('refuses %j', async (options, message) => {
  await expect(studySnapshots(options)).rejects.toThrow(message);
});
