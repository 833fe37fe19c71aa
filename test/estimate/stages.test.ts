import { describe, expect, it } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { analyzeFlow } from '../../src/estimate/analyze.js';
import { inputWarnings, periodWarnings, waitWarnings } from '../../src/estimate/conditions.js';
import { convergenceOf } from '../../src/estimate/convergence.js';
import { obstacleTo } from '../../src/estimate/obstacles.js';
import { withinRange } from '../../src/estimate/range.js';
import { spacingOf } from '../../src/estimate/spacing.js';
import { waitQuantile } from '../../src/estimate/wait-quantiles.js';
import { readTrace } from '../../src/ingest/read-trace.js';
import { PLAIN_TRAITS } from '../../src/probes/flow.js';
import {
  afterIdle,
  batchOf,
  evenly,
  flowWith,
  limitOf,
  MS,
  poissonFifo,
  poissonTimes,
  RATE_BPS,
  range,
  uniforms,
  waitsFrom,
} from './built.js';

const codesOf = (warnings) => warnings.map(({ code }) => code);
const flowOn = ({ waits, times }) =>
  flowWith(
    batchOf(
      waits.map((wait) => wait + 0.01),
      times,
    ),
  );

describe('an idle link, then a full one, then an outage', () => {
  const course = afterIdle(poissonFifo(1.1, { drops: limitOf(40) }));
  const flow = flowOn({
    ...course,
    waits: course.waits.map((wait, i) => (course.times[i] > 15 && course.times[i] < 17 ? NaN : wait)),
  });
  const { periods, estimate, diagnosis, warnings, flow: counts } = analyzeFlow(flow);

  it('has a period for each, which together hold every probe', () => {
    expect(periods.map(({ state, startSeconds }) => `${state} ${Math.round(startSeconds)}`)).toEqual([
      'idle 0',
      'loaded 3',
      'outage 15',
      'loaded 17',
    ]);
    expect(['sent', 'lost'].map((name) => periods.reduce((sum, period) => sum + period[name], 0))).toEqual([
      counts.sent,
      counts.lost,
    ]);
    // The idle probes never wait for each other, as behind a shaper, whose bucket may hide other traffic.
    expect(periods.map(({ crossCarriedBps: { value } }) => value && Math.round(value / 2e5) / 5)).toEqual([
      null,
      11.8,
      null,
      11.8,
    ]);
    expect(codesOf(warnings)).toEqual(['outage', 'load-changed']);
  });

  it('averages the traffic over the time that the path was up, and takes the wait under load apart', () => {
    const upSeconds = course.times.at(-1) - 2;
    expect(estimate.crossCarriedBps.value / (11.78e6 * (1 - 3 / upSeconds))).toBeCloseTo(1, 1.7);
    expect(estimate.loadedWaitSeconds.value).toBeGreaterThan(estimate.waitP50Seconds.value);
    expect([diagnosis.queue, diagnosis.link, estimate.bufferPackets.value]).toEqual([
      'drop-tail',
      'constant',
      40,
    ]);
  });

  it('can be cut to a range', () => {
    const idle = analyzeFlow(flow, { endSeconds: 2.5 });
    expect([idle.diagnosis.queue, idle.periods.length, idle.estimate.loadedWaitSeconds.status]).toEqual([
      'none',
      1,
      'unknown',
    ]);
    expect(idle.estimate.capacityBps.reason).toBe(idle.estimate.crossCarriedBps.reason);
    expect(analyzeFlow(flow, { startSeconds: 18 }).input.startSeconds).toBeCloseTo(18, 1);
    expect(convergenceOf(flow, { startSeconds: 21 }).at(-1).estimate).toEqual(
      analyzeFlow(flow, { startSeconds: 21 }).estimate,
    );
  });

  it("keeps the user's packet size", () => {
    expect(analyzeFlow(flow, { packetBytes: 900 }).estimate.meanPacketBytes).toMatchObject({
      status: 'given',
      value: 900,
    });
  });
});

it('calls a period loaded that only its busy share shows to be', () => {
  const { waits } = poissonFifo(0.85, { count: 8000 });
  const sparse = flowOn({ waits: waits.filter((_, i) => i % 16 === 0), times: evenly(500, 1) });
  const { periods, estimate } = analyzeFlow(sparse, { capacityBps: RATE_BPS });
  expect([periods.map(({ state }) => state), estimate.loadedWaitSeconds.status]).toEqual([
    ['loaded'],
    'estimated',
  ]);
});

it('cuts a range from its start up to its end, with the companion', () => {
  const probes = batchOf(
    range(10, () => 0),
    range(10, (i) => 100 + i),
  );
  const flow = { ...flowWith(probes), inFlight: 2, companion: probes };
  const cut = withinRange(flow, { startSeconds: 2, endSeconds: 5 });
  expect([[...cut.probes.seq], [...cut.companion.seq], cut.inFlight]).toEqual([[2, 3, 4], [2, 3, 4], 0]);
  expect(withinRange(flow, { startSeconds: 2 }).inFlight).toBe(2);
  expect(() => withinRange(flow, { startSeconds: 20 })).toThrow(
    new UsageError('no probe was sent between the start and the end given; the trace runs from 0 to 9.0 s'),
  );
});

it.each([
  ['poisson', poissonTimes(3000, MS)],
  ['periodic', uniforms(3000).map((share, i) => i + 0.3 * share)],
  ['bursty', range(3000, (i) => Math.floor(i / 3) + 0.001 * (i % 3) ** 4)],
])('tells %s spacing', (spacing, times) => expect(spacingOf(flowWith(batchOf(times, times)))).toBe(spacing));

it("gives a quantile Woodruff's interval, and none from too few probes", () => {
  // Each block holds every value once, so the share's margin is the binomial one: 2 √(0.25 / 1600).
  const waits = waitsFrom(
    range(1600, (i) => 1 + (i % 100)),
    undefined,
    { baseMarginSeconds: 0.5 },
  );
  expect(waitQuantile(waits, 0.5)).toMatchObject({
    value: 50,
    low: expect.closeTo(47.5),
    high: expect.closeTo(53.5),
  });
  expect(waitQuantile({ ...waits, baseAdvice: 'Standing.' }, 0.5)).toMatchObject({
    status: 'at-least',
    value: expect.closeTo(47.5),
  });
  expect(waitQuantile(waitsFrom(range(499)), 0.99).reason).toContain('500');
});

it.each([
  [undefined, range(100, () => 0), {}],
  ['too-few-probes', range(99, () => 0), {}],
  ['heavy-reordering', range(100, (i) => (i % 30 ? 0 : 0.05)), {}],
  ['coarse-timestamps', range(100, () => 4 * MS), { resolutionSeconds: MS }],
  [undefined, range(100, () => 5 * MS), { resolutionSeconds: MS }],
  [undefined, range(100, () => 0), { resolutionSeconds: 1e-4 }],
  [undefined, range(100, () => 4 * MS), { resolutionSeconds: MS, tick: { isSendersToo: false } }],
])('finds the obstacle %s (%#)', (code, delays, changes) => {
  const waits = waitsFrom(delays, undefined, changes);
  expect(obstacleTo(flowWith(waits.probes, { clocks: 'shared' }), waits)?.code).toBe(code);
});

describe('warnings', () => {
  it.each([
    [[], {}],
    [['round-trip', 'mixed-loss'], { delay: 'round-trip', lossDirection: 'mixed' }],
    [['send-times-inferred'], { sendTimes: 'inferred' }],
    [['send-times-inferred', 'loss-order-unknown'], { sendTimes: 'nominal', lossOrder: 'unknown' }],
  ])('of the input are %j', (codes, traits) =>
    expect(codesOf(inputWarnings({ ...PLAIN_TRAITS, ...traits }))).toEqual(codes),
  );

  it.each([
    [/^$/, {}],
    [
      /\(\+5 ms at 0\.1 s, -2 s at 0\.2 s\)/,
      {
        steps: [
          { at: 10, seconds: 0.005 },
          { at: 20, seconds: -2 },
        ],
      },
    ],
    [/s, …\)/, { steps: range(4, (at) => ({ at, seconds: 1 })) }],
    [/-1\.5 ppm/, { base: { driftPpm: -1.5 } }],
    [/steps of up to 1 ms/, { resolutionSeconds: MS }],
    [/^$/, { resolutionSeconds: 2e-4 }],
    [/tick of 250 µs/, { resolutionSeconds: 2.5e-4, tick: { isSendersToo: false } }],
    [/^Standing\.$/, { baseAdvice: 'Standing.' }],
    [/seen earlier/, { base: { source: 'remembered', driftPpm: 0 } }],
  ])('of the waits match %s', (words, changes) => {
    const warnings = waitWarnings(
      waitsFrom(
        range(100, () => 0.05),
        undefined,
        changes,
      ),
      'poisson',
    );
    expect(warnings.map(({ message }) => message).join()).toMatch(words);
  });

  it('of the periods count the outages and time the first change of load', () => {
    const periodsOf = (...states) =>
      states.map((state, k) => ({ state, startSeconds: k * k, endSeconds: (k + 1) ** 2 }));
    const messagesOf = (...states) => periodWarnings(periodsOf(...states)).map(({ message }) => message);
    expect(messagesOf('idle', 'outage', 'idle')).toEqual([expect.stringContaining('an outage of 3 s')]);
    expect(messagesOf('outage', 'idle', 'outage', 'loaded')).toEqual([
      expect.stringContaining('2 outages, the longest of 5 s'),
      expect.stringContaining('about 9 s'),
    ]);
  });
});

describe('files that once misled', () => {
  async function reportOn(name, options = {}, readOptions = {}) {
    const { flows } = await readTrace(`fixtures/field/${name}`, readOptions);
    const report = analyzeFlow(flows[0], options);
    return { ...report, ...report.estimate, codes: codesOf(report.warnings) };
  }

  it.each(['tick-250us.pcap.gz', 'tick-1ms.pcap.gz'])(
    '%s: a tick is neither a capacity nor a step',
    async (name) => {
      const { capacityBps, bufferSeconds, codes } = await reportOn(name);
      expect(capacityBps.value ?? 10e6).toBeCloseTo(10e6, -6);
      expect(bufferSeconds.value).toBeCloseTo(0.0595, 2.3);
      expect(codes).not.toContain('delay-step');
    },
  );

  it('an idle radio is not a full link', async () => {
    const { crossCarriedBps, diagnosis } = await reportOn('idle-cellular-ping.txt', { capacityBps: 50e6 });
    expect([crossCarriedBps.status, diagnosis.queue, diagnosis.link]).toEqual(['unknown', 'none', 'slotted']);
  });

  it('one late reply does not make the overflows random', async () => {
    const { bufferSeconds, codes } = await reportOn(
      'droptail-one-spike-ping.txt',
      { capacityBps: 10e6 },
      { intervalSeconds: 0.1 },
    );
    expect(bufferSeconds.value).toBeCloseTo(0.04, 2);
    expect(codes).not.toContain('random-loss');
  });

  it('outages are not a buffer', async () => {
    const { bufferSeconds, codes } = await reportOn('outages-macos-ping.txt');
    expect([bufferSeconds.status, codes.includes('outage')]).toEqual(['unknown', true]);
  });
});
