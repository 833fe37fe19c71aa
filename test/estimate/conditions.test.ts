import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { sliceBatch } from '../../src/probes/batch.js';
import { ProbeBuilder } from '../../src/probes/builder.js';
import { IMIX } from '../../src/simulate/scenario.js';
import { FIGURE_NAMES } from '../../src/report/figures.js';
import {
  altered,
  analyze,
  BURSTS,
  CAPACITY_BPS,
  downloads,
  expectBelow,
  expectNear,
  poisson,
  run,
} from './paths.js';

const TOLD = { capacityBps: CAPACITY_BPS };

it("says that a capacity may be only the line's, unless it was given or the link was seen full", () => {
  const light = run([poisson(0.15)]).probes;
  const found = analyze(light);
  expect([found.diagnosis.queue, found.capacityBps.status]).toEqual(['none', 'estimated']);
  expect(found.codes).toContain('line-rate');
  expect(analyze(light, TOLD).codes).not.toContain('line-rate');
  expect(analyze(run([poisson(1.1)]).probes).codes).not.toContain('line-rate');
});

it('gives only a bound when the buffer never overflowed', () => {
  const { probes, truth } = run([poisson(0.5)]);
  const found = analyze(probes);
  expectBelow(found.bufferPackets, 45);
  expect(found.bufferSeconds).toMatchObject({
    status: 'at-least',
    reason: expect.stringContaining('overflow'),
  });
  expectNear(found.crossCarriedBps, truth.crossCarriedBps, 0.04);
  expect(found.codes).toEqual(['line-rate', 'no-overflow']);
});

it('claims no buffer on an idle path with a noisy host', () => {
  const found = analyze(run([], { clock: { noiseSeconds: 5e-5 } }).probes, TOLD);
  expect(found.bufferSeconds.status).toBe('unknown');
  expect(found.crossCarriedBps.value ?? 0).toBe(0);
  expect(found.waitP50Seconds.value).toBe(0);
});

it('does not take a jittery radio link for a busy one', () => {
  const link = { randomLoss: 0.1 };
  const { probes } = run([], { link, probes: { timing: 'periodic', perSecond: 20, count: 3000 } });
  const random = new Random(1);
  const jittered = altered(probes, (time) => time + 0.003 * Math.exp(0.4 * random.normal()));
  const found = analyze(jittered, TOLD);
  expect(found.crossCarriedBps.status).toBe('unknown');
  expect(found.bufferSeconds.status).not.toBe('estimated');
  expect(analyze(jittered, { ...TOLD, baseDelaySeconds: 0.015 }).crossCarriedBps.status).toBe('unknown');
});

it('does not take random loss for overflow', () => {
  const found = analyze(run([poisson(0.7)], { link: { randomLoss: 0.02 } }).probes);
  expectBelow(found.bufferPackets, 45);
  expect(found.nonOverflowLossShare.value).toBe(1);
  expect(found.codes).toContain('random-loss');
});

it('parts random loss from overflow when both occur', () => {
  const { probes, truth } = run([BURSTS], { link: { randomLoss: 0.02 } });
  const found = analyze(probes);
  expectNear(found.bufferPackets, 45, 0.05);
  expectNear(found.nonOverflowLossShare, 1 - truth.probesDroppedAtBottleneck / truth.probesLost, 0.2);
});

it('leaves an outage out of the overflows', () => {
  const { probes, truth } = run([BURSTS]);
  const found = analyze(altered(probes, (time, i) => (i > 3000 && i < 3800 ? NaN : time)));
  expectNear(found.bufferSeconds, truth.bufferSeconds, 0.05);
  expect(found.nonOverflowLossShare.value).toBeGreaterThan(0.5);
  expectNear(found.crossOfferedBps, truth.crossOfferedBps, 0.1);
});

it('gives a bound under a standing queue, and the size once told the base delay', () => {
  const { probes, truth } = run([downloads(15)], { link: { bufferPackets: 200 } });
  const blind = analyze(probes);
  expectBelow(blind.bufferSeconds, truth.bufferSeconds);
  expect(blind.waitP50Seconds.status).toBe('at-least');
  expect(blind.codes).toContain('queue-never-empty');
  expectNear(analyze(probes, { baseDelaySeconds: truth.baseDelaySeconds }).bufferPackets, 200, 0.02);
});

it('does not take a queue held steady by one window for an idle link', () => {
  const steady = { ...downloads(1), roundTripSpread: 0, maxWindowPackets: 50 };
  const { probes, truth } = run([steady], { link: { bufferPackets: 500 } });
  expectNear(analyze(probes, TOLD).crossCarriedBps, truth.crossCarriedBps, 0.02);
});

it('gives RED no buffer size', () => {
  const link = { bufferPackets: 300, red: { minPackets: 20, maxPackets: 60 } };
  const { probes, truth } = run([downloads(20)], { link });
  const found = analyze(probes, { baseDelaySeconds: truth.baseDelaySeconds });
  expect(found.diagnosis.queue).toBe('aqm');
  expect(found.bufferPackets.status).toBe('unknown');
  expect(found.codes).toContain('early-drop');
});

it('says when the load changed', () => {
  const found = analyze(run([poisson(0.2), { ...downloads(10), startSeconds: 25 }]).probes);
  expect(found.warnings.find(({ code }) => code === 'load-changed').message).toMatch(
    /about (18|19|20|21|22) s/,
  );
  expect(analyze(run([poisson(0.8)]).probes).codes).not.toContain('load-changed');
});

it.each([
  ['too-few-probes', () => sliceBatch(run([BURSTS]).probes, 0, 60)],
  ['no-delays', () => altered(run([]).probes, () => NaN)],
  ['coarse-timestamps', () => run([BURSTS], { clock: { resolutionSeconds: 0.01 } }).probes],
  ['heavy-reordering', () => altered(run([BURSTS]).probes, (time, i) => time + (i % 4 === 0 ? 0.02 : 0))],
])('knows nothing of the bottleneck with %s, and says why', (code, probesOf) => {
  const found = analyze(probesOf(), TOLD);
  const { message } = found.warnings.find((warning) => warning.code === code);
  expect(found.bufferSeconds).toEqual({
    status: 'unknown',
    value: null,
    low: null,
    high: null,
    reason: message,
  });
  expect(found.crossCarriedBps.status).toBe('unknown');
});

it('warns when the capacity given is not the one that the probes show', () => {
  expect(analyze(run([BURSTS]).probes, { capacityBps: 100e6 }).codes).toContain('capacity-mismatch');
});

it('withholds what needs the order of the losses', () => {
  const found = analyze(run([BURSTS]).probes, TOLD, { lossOrder: 'unknown' });
  expect(found.moments.conditionalLoss).toBeNull();
  expect(found.bufferSeconds.status).toBe('at-least');
  expect(found.schemes[2].status).toBe('no-data');
});

it('answers any probes with well-formed figures, the same each time', () => {
  const shapes = fc.record({
    count: fc.constantFrom(0, 1, 2, 99, 150, 700),
    gapSeconds: fc.constantFrom(0, 1e-6, 0.005, 60),
    isPeriodic: fc.boolean(),
    spreadSeconds: fc.constantFrom(0, 1e-5, 0.004, 1e4),
    stepSeconds: fc.constantFrom(1e-9, 1e-3),
    lossShare: fc.constantFrom(0, 0.05, 0.7, 1),
    untimedShare: fc.constantFrom(0, 0.5),
    bytes: fc.constantFrom(0, 100, null),
    options: fc.record(
      {
        capacityBps: fc.constantFrom(1, 1e7, 1e12),
        baseDelaySeconds: fc.constantFrom(-1, 0, 5),
        packetBytes: fc.constantFrom(1, 900),
      },
      { requiredKeys: [] },
    ),
    seed: fc.nat(),
  });
  fc.assert(
    fc.property(shapes, (shape) => {
      const random = new Random(shape.seed);
      const builder = new ProbeBuilder();
      for (let i = 0, sent = 0; i < shape.count; i++) {
        sent += shape.isPeriodic ? shape.gapSeconds : random.exponential(shape.gapSeconds);
        const delay =
          shape.stepSeconds * Math.round((shape.spreadSeconds * random.uniform()) / shape.stepSeconds);
        const arrival = random.uniform() < shape.untimedShare ? Infinity : sent + delay;
        builder.add(
          i,
          sent,
          random.uniform() < shape.lossShare ? NaN : arrival,
          shape.bytes ?? 60 + random.below(1400),
        );
      }
      const found = analyze(builder.view(), shape.options);
      JSON.stringify(found, (name, value) => {
        if (typeof value === 'number') expect(Number.isFinite(value), name).toBe(true);
        if (typeof value === 'string') expect(value).not.toMatch(/NaN|undefined|Infinity/);
        return value;
      });
      for (const name of FIGURE_NAMES) {
        const { status, value, low, high, reason } = found.estimate[name];
        expect(value === null, name).toBe(status === 'unknown');
        expect(!!reason, name).toBe(status === 'unknown' || status === 'at-least');
        if (status === 'estimated') expect(0 <= low && low <= value && value <= high, name).toBe(true);
      }
      expect(analyze(builder.view(), shape.options)).toEqual(found);
    }),
    { numRuns: 400 },
  );
});

describe('traffic that imitates another kind', () => {
  it('gives no packet count when large packets pass for trains of small ones', () => {
    const calls = { kind: 'cbr', rateBps: 0.4 * CAPACITY_BPS, bytes: 200 };
    const { probes } = run([calls, { ...downloads(5), bytes: 1000 }], { link: { bufferPackets: 15 } });
    expect(analyze(probes).bufferPackets.status).toBe('unknown');
  });

  it('does not call the overflows of a tiny buffer random', () => {
    const link = { capacityBps: 48e6, bufferPackets: 8 };
    const { probes } = run([poisson(4, IMIX)], { link, probes: { perSecond: 50, count: 2500 } });
    expect(analyze(probes).codes).not.toContain('random-loss');
  });
});
