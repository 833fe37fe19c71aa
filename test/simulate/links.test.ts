import { max, mean, min, sampleCorrelation, standardDeviation } from 'simple-statistics';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { varyingRate } from '../../src/simulate/links/varying-rate.js';
import { simulate } from '../../src/simulate/simulation.js';
import { bytesOf, CAPACITY_BPS, passages, train } from './lone-link.js';

test.each([
  { bufferPackets: 8 },
  { bufferBytes: 6000 },
  { red: { minPackets: 2, maxPackets: 6, weight: 0.1 } },
])('with %j, the link that runs on events agrees with the one that needs none', (queue) => {
  const random = new Random(5);
  const packets = Array.from({ length: 1000 }, () => ({
    flow: 'a',
    bytes: 100 + random.below(1400),
    atSeconds: 0.6 * random.uniform(),
  }));
  const fatesOf = (spec) =>
    passages({ ...queue, ...spec }, packets)
      .settled.sort((a, b) => a.seq - b.seq)
      .map(({ fate, waitSeconds }) => `${fate} ${waitSeconds.toFixed(9)}`);
  // A shaper whose peak is its rate is a plain link.
  const fates = fatesOf({ shaper: { burstBytes: 1e6, peakBps: CAPACITY_BPS } });
  expect(fates).toEqual(fatesOf({}));
  expect(fates.join()).toContain('dropped');
});

test('a shaper sends at its peak until the bucket is empty, then at its rate, and fills again', () => {
  const shaper = { burstBytes: 50_000, peakBps: 1e8 };
  const { delivered } = passages({ shaper }, [...train(200, 0), ...train(200, 0, { fromSeconds: 1 })]);
  for (const [first, startSeconds] of [
    [0, 0],
    [200, 1],
  ]) {
    const secondsFor = (packets) => delivered[first + packets - 1].departureSeconds - startSeconds;
    expect(secondsFor(40)).toBeCloseTo(40 * 1e-4, 9);
    // The bucket's 40 packets are free; it stays full while the first is sent.
    expect(secondsFor(200)).toBeCloseTo(160 * 1e-3 + 1e-4, 9);
  }
});

describe('a slotted link', () => {
  const slots = { minSeconds: 0.002, maxSeconds: 0.006 };

  test('sends in bursts, and keeps up its rate', () => {
    const { delivered } = passages({ slots }, train(2000, 0));
    const times = [...new Set(delivered.map(({ departureSeconds }) => departureSeconds))];
    const gaps = times.slice(1).map((seconds, index) => seconds - times[index]);
    expect([min(gaps), mean(gaps), max(gaps)]).toEqual(
      [0.002, 0.004, 0.006].map((gap) => expect.closeTo(gap, 3)),
    );
    expect((8 * bytesOf(delivered)) / times.at(-1) / CAPACITY_BPS).toBeCloseTo(1, 2);
  });

  test('makes a lone packet wait E[gap²] / 2 E[gap] for its slot, and saves up nothing', () => {
    const { delivered } = passages({ slots }, [
      ...train(2000, 0.0503),
      ...train(100, 0, { fromSeconds: 101 }),
    ]);
    const waits = delivered.map(({ waitSeconds }) => waitSeconds);
    expect(1000 * mean(waits.slice(0, 2000))).toBeCloseTo((16 + 16 / 12) / 8, 1);
    expect(waits.at(-1)).toBeGreaterThan(0.09);
  });
});

describe('a varying rate', () => {
  test('has its mean, its spread and its memory', () => {
    const rateAt = varyingRate(1e7, { spread: 0.5, memorySeconds: 0.2 }, new Random(1));
    const rates = Array.from({ length: 40_000 }, (_, step) => rateAt(0.1 * step + 0.05));
    const levels = rates.map(Math.log);
    expect(mean(rates) / 1e7).toBeCloseTo(1, 1);
    expect(standardDeviation(levels)).toBeCloseTo(0.5, 1);
    expect(sampleCorrelation(levels.slice(2), levels.slice(0, -2))).toBeCloseTo(1 / Math.E, 1);
  });

  test('has for its true capacity what a saturated link carried', () => {
    const { truth } = simulate(
      {
        links: [
          {
            capacityBps: 2e6,
            delaySeconds: 0,
            bufferBytes: 15_000,
            varying: { spread: 0.5, memorySeconds: 20 },
          },
        ],
        probes: { perSecond: 100, bytes: 125, count: 1000 },
        cross: [{ kind: 'cbr', rateBps: 1e7, bytes: 1250 }],
      },
      1,
    );
    const probesBps = 1e5 * (1 - truth.probesLost / truth.probesSent);
    expect(Math.abs(truth.capacityBps / 2e6 - 1)).toBeGreaterThan(0.05);
    expect((truth.crossCarriedBps + probesBps) / truth.capacityBps).toBeCloseTo(1, 1);
    expect((truth.overflowWaitSeconds * truth.capacityBps) / (8 * 15_000)).toBeCloseTo(1, 0);
  });
});
