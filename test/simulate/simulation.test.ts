import { isDeepStrictEqual } from 'node:util';
import { linearRegression, mean, sampleStandardDeviation } from 'simple-statistics';
import { describe, expect, test } from 'vitest';
import { concatBatches, isLost, type ProbeBatch } from '../../src/probes/batch.js';
import { md1k } from '../../src/queueing/md1k.js';
import { mm1k } from '../../src/queueing/mm1k.js';
import { PRESETS } from '../../src/simulate/presets.js';
import { onTandem, type CrossSpec, type LinkSpec, type Scenario } from '../../src/simulate/scenario.js';
import { simulate, Simulation } from '../../src/simulate/simulation.js';

function oneLink(link: Partial<LinkSpec>, cross: CrossSpec[], count = 20_000): Scenario {
  const probes = { perSecond: 200, bytes: 125, count };
  return { links: [{ capacityBps: 10e6, delaySeconds: 0.01, ...link }], probes, cross };
}

const poisson = (rateBps: number, bytes = 1250): CrossSpec => ({ kind: 'poisson', rateBps, bytes });
const delaysOf = ({ sentSeconds, receivedSeconds }: ProbeBatch) =>
  receivedSeconds.map((received, i) => received - sentSeconds[i]).filter((delay) => !isLost(delay));
const meanDelayOf = (probes: ProbeBatch) => {
  const delays = delaysOf(probes);
  return delays.reduce((total, delay) => total + delay) / delays.length;
};

/** Within four standard errors. */
function expectMeanNear(samples: number[], expected: number) {
  const standardError = sampleStandardDeviation(samples) / Math.sqrt(samples.length);
  expect(Math.abs(mean(samples) - expected)).toBeLessThan(4 * standardError);
  expect(standardError).toBeLessThan(0.02 * expected);
}

const SEEDS = Array.from({ length: 16 }, (_, index) => index + 1);

describe('agreement with theory', () => {
  const cases = [
    { crossPacketsPerSecond: 950, bufferPackets: 6 },
    { crossPacketsPerSecond: 500, bufferPackets: 2 },
    { crossPacketsPerSecond: 1300, bufferPackets: 30 },
  ];
  describe.each([
    ['M/D/1/K', 'constant', md1k],
    ['M/M/1/K', 'exponential', mm1k],
  ] as const)('%s', (_, service, model) => {
    test.each(cases)('at λ = $crossPacketsPerSecond, K = $bufferPackets', (queue) => {
      const { bufferPackets, crossPacketsPerSecond } = queue;
      const scenario: Scenario = {
        links: [{ capacityBps: 1e6, delaySeconds: 0, bufferPackets, service }],
        probes: { perSecond: 250, bytes: 100, count: 20_000 },
        cross: [poisson(800 * crossPacketsPerSecond, 100)],
      };
      const runs = SEEDS.map((seed) => simulate(scenario, seed));
      const exact = model({ ...queue, probesPerSecond: 250, servedPerSecond: 1250 });
      expectMeanNear(
        runs.map(({ truth }) => truth.probesLost / truth.probesSent),
        exact.lossProbability,
      );
      expectMeanNear(
        runs.map(({ probes }) => meanDelayOf(probes)),
        exact.responseSeconds,
      );
      const busyShares = runs.map(({ truth }) => 1 - truth.probesFindingEmptyQueue / truth.probesSent);
      expect(mean(busyShares)).toBeCloseTo(exact.utilization, 2);
    });
  });

  test('a size mix gives the mean wait of the Pollaczek-Khinchine formula', () => {
    const bytes = [
      { bytes: 125, weight: 3 },
      { bytes: 1250, weight: 1 },
    ];
    const scenario = oneLink({ delaySeconds: 0 }, [{ kind: 'poisson', rateBps: 6.5e6, bytes }]);
    // 1,500 + 200 packets a second take 0.1 ms, and 500 take 1 ms.
    const waitSeconds = (1700 * 1e-4 ** 2 + 500 * 1e-3 ** 2) / (2 * (1 - 0.67));
    expectMeanNear(
      SEEDS.map((seed) => meanDelayOf(simulate(scenario, seed).probes) - 1e-4),
      waitSeconds,
    );
  });
});

describe('links', () => {
  test('an empty tandem delays a probe by propagation and service alone', () => {
    const scenario = onTandem(oneLink({}, [], 50), 3, 2);
    const { probes, truth } = simulate(
      { ...scenario, probes: { ...scenario.probes, timing: 'periodic' } },
      1,
    );
    const expected = 3 * 0.01 + 1e-4 + 2 * 0.25e-4;
    expect(truth.baseDelaySeconds).toBeCloseTo(expected, 9);
    for (const delay of delaysOf(probes)) expect(delay).toBeCloseTo(expected, 9);
    expect(probes.sentSeconds[49] - probes.sentSeconds[0]).toBeCloseTo(49 / 200, 9);
  });

  test('traffic on another link delays and drops probes, and is no part of the truth', () => {
    const scenario = oneLink({}, [{ ...poisson(50e6), link: 2 }], 2000);
    scenario.links.push({ capacityBps: 40e6, delaySeconds: 0, bufferPackets: 10 });
    const { truth } = simulate(scenario, 1);
    expect(truth).toMatchObject({ bottleneck: 1, crossOfferedBps: 0, probesDroppedAtBottleneck: 0 });
    expect(truth.probesLost).toBeGreaterThan(300);
  });

  test('a byte limit bounds the backlog, and lets small probes through where large packets are dropped', () => {
    const { truth } = simulate(oneLink({ bufferBytes: 25_000 }, [poisson(15e6, 1200)]), 1);
    expect(truth.longestWaitSeconds).toBeGreaterThan(0.02);
    expect(truth.longestWaitSeconds).toBeLessThanOrEqual((8 * (25_000 + 1200)) / 10e6);
    expect(truth.probesLost / truth.probesSent).toBeLessThan(
      0.3 * (1 - truth.crossCarriedBps / truth.crossOfferedBps),
    );
    expect(truth).toMatchObject({ bufferPackets: null, bufferLimitBytes: 25_000 });
  });

  test('RED settles at the queue length whose drop chance matches the overload', () => {
    const red = { minPackets: 50, maxPackets: 150, maxProbability: 0.1 };
    const scenario = oneLink({ bufferPackets: 1000, red }, [poisson(1e7 / 0.9 - 2e5, 125)], 5000);
    // Evenly spread drops come at twice the nominal chance, so 10 % of loss needs half of maxProbability.
    const waitingPackets = (meanDelayOf(simulate(scenario, 1).probes) - 0.01) / 1e-4;
    expect(Math.abs(waitingPackets - 100)).toBeLessThan(5);
  });

  test('random loss takes its share, and is not an overflow', () => {
    const { truth } = simulate(oneLink({ randomLoss: 0.05 }, []), 1);
    expect(truth.probesLost / truth.probesSent).toBeCloseTo(0.05, 2);
    expect(truth).toMatchObject({ probesDroppedAtBottleneck: 0, bufferSeconds: null, randomLoss: 0.05 });
  });
});

describe('cross traffic', () => {
  test.each<[CrossSpec, number]>([
    [poisson(4e6), 4e6],
    [{ kind: 'cbr', rateBps: 3e6, bytes: 800 }, 3e6],
    [
      {
        kind: 'on-off',
        flows: 10,
        peakBps: 2e6,
        bytes: 1500,
        meanOnSeconds: 0.01,
        meanOffSeconds: 0.03,
        shape: 2.5,
      },
      5e6,
    ],
    // One window each round trip, which includes a segment's 1 ms of service.
    [{ kind: 'tcp', bytes: 1250, maxWindowPackets: 10, roundTripSeconds: 0.049 }, 2e6],
    // Sizes are rounded up, which adds half a packet.
    [{ kind: 'transfers', perSecond: 40, meanPackets: 9.5, shape: 3, bytes: 1250 }, 4e6],
  ])('%j offers %d bit/s', (source, expectedBps) => {
    const { truth } = simulate(oneLink({}, [source]), 1);
    expect(truth.crossOfferedBps / expectedBps).toBeCloseTo(1, 1);
  });

  test('TCP fills the link and its buffer, and backs off', () => {
    const { truth } = simulate(oneLink({ bufferPackets: 50 }, [{ kind: 'tcp', flows: 5, bytes: 1250 }]), 1);
    expect(truth.crossCarriedBps).toBeGreaterThan(0.97 * 9.8e6);
    expect(truth.probesDroppedAtBottleneck).toBeGreaterThan(0);
    expect(truth.crossOfferedBps / truth.crossCarriedBps).toBeLessThan(1.03);
  });

  test.each<CrossSpec>([
    poisson(9e6),
    { kind: 'on-off', flows: 9, peakBps: 2e6, bytes: 1250, meanOnSeconds: 0.01, meanOffSeconds: 0.01 },
    { kind: 'tcp', bytes: 1250 },
    { kind: 'tcp', congestion: 'cubic', bytes: 1250 },
    { kind: 'transfers', perSecond: 100, meanPackets: 5, shape: 3, bytes: 1250 },
  ])('$kind traffic starts, stops and repeats', (source) => {
    const spells = { startSeconds: 10, stopSeconds: 15, repeatSeconds: 10 };
    const { probes } = simulate(oneLink({ bufferPackets: 30 }, [{ ...source, ...spells }], 5000), 1);
    const isLoadedAt = (second: number) =>
      probes.sentSeconds.some(
        (sent, i) => Math.floor(sent) === second && probes.receivedSeconds[i] - sent > 0.011,
      );
    expect([9, 11, 14, 17, 19, 21, 24, 27].map(isLoadedAt)).toEqual([
      false,
      true,
      true,
      false,
      false,
      true,
      true,
      false,
    ]);
  });
});

describe("the receiver's clock", () => {
  const scenario = oneLink({ bufferPackets: 20 }, [poisson(9.8e6)], 5000);
  const perfect = simulate(scenario, 1).probes.receivedSeconds;
  /** [true arrival time, error of the reading] */
  function errorsOf(clock: Scenario['clock']) {
    const { receivedSeconds } = simulate({ ...scenario, clock }, 1).probes;
    expect(receivedSeconds.map(isLost).join()).toBe(perfect.map(isLost).join());
    return Array.from(perfect, (time, i) => [time, receivedSeconds[i] - time]).filter(
      ([time]) => !isLost(time),
    );
  }

  test('has its offset when the probes start, and drifts from there', () => {
    const { m: slope, b: intercept } = linearRegression(errorsOf({ offsetSeconds: -2, driftPpm: 150 }));
    expect(slope).toBeCloseTo(150e-6, 9);
    expect(intercept + 5 * slope).toBeCloseTo(-2, 7);
  });

  test('noise makes it late, and a coarse step early', () => {
    expect(mean(errorsOf({ noiseSeconds: 1e-4 }).map(([, error]) => error))).toBeCloseTo(1e-4, 5);
    expect(mean(errorsOf({ resolutionSeconds: 1e-3 }).map(([, error]) => error))).toBeCloseTo(-0.5e-3, 4);
  });

  test('a tick stamps each packet at the next of evenly spaced times', () => {
    const errors = errorsOf({ tickSeconds: 1e-3 });
    const ticks = errors.map(([time, error]) => (time + error - errors[0][0] - errors[0][1]) / 1e-3);
    expect(ticks.filter((tick) => Math.abs(tick - Math.round(tick)) > 1e-6)).toEqual([]);
    expect(errors.filter(([, error]) => error < 0 || error > 1e-3)).toEqual([]);
  });

  test('steps at its time', () => {
    const errors = errorsOf({ step: { atSeconds: 20, bySeconds: 0.5 } });
    expect(errors.filter(([time, error]) => Math.abs(error - (time >= 20 ? 0.5 : 0)) > 1e-9)).toEqual([]);
  });
});

describe('repeatability', () => {
  test.each([
    'paper-c',
    'busy-neighbours',
    'noisy-clock',
    'home-uplink',
    'cable',
    'fq-codel',
    'codel-udp',
  ] as const)(
    '%s gives the same run in any steps, and the same first probes in a run without end',
    (name) => {
      const withCount = (count: number) => ({ ...PRESETS[name], probes: { ...PRESETS[name].probes, count } });
      const whole = simulate(withCount(3000), 7);
      const stepped = new Simulation(withCount(3000), 7);
      expect(isDeepStrictEqual(concatBatches([...stepped.batches(0.013)]), whole.probes)).toBe(true);
      expect(stepped.truth()).toEqual(whole.truth);

      const endless = new Simulation(withCount(Infinity), 7).advanceTo(whole.probes.sentSeconds[2999] + 1);
      expect(endless.receivedSeconds.slice(0, 2900).join()).toBe(
        whole.probes.receivedSeconds.slice(0, 2900).join(),
      );
      expect(simulate(withCount(1), 8).probes.sentSeconds[0]).not.toBe(whole.probes.sentSeconds[0]);
    },
  );
});
