import { describe, expect, it } from 'vitest';
import { convergenceOf } from '../../src/estimate/convergence.js';
import { waitsOf } from '../../src/estimate/delay/waits.js';
import { NO_DELAYS, obstacleTo } from '../../src/estimate/obstacles.js';
import { sampleOf } from '../../src/estimate/sample.js';
import { secondLookAt } from '../../src/estimate/second-look.js';
import { spacingOf } from '../../src/estimate/spacing.js';
import { waitQuantile } from '../../src/estimate/wait-quantiles.js';
import {
  afterIdle,
  batchOf,
  evenly,
  flowWith,
  limitOf,
  linkWith,
  MS,
  poissonFifo,
  range,
  sightOf,
  uniforms,
  waitsFrom,
} from './built.js';

describe('the survey', () => {
  const full = poissonFifo(1.1, { drops: limitOf(40), count: 2000 });

  it('shows the kinds only the loaded probes, and counts the idle ones apart', () => {
    const course = afterIdle(full);
    const idleCount = course.waits.length - full.waits.length;
    const sight = sightOf({
      ...course,
      waits: course.waits.map((wait, i) => (i === 100 || i === 200 ? NaN : wait)),
    });
    expect(sight).toMatchObject({
      isLoaded: true,
      sawOnset: true,
      spacing: 'poisson',
      losses: { idle: { lost: 2 } },
    });
    expect(sight.losses.idle.probes / idleCount).toBeCloseTo(1, 0.7);
    expect(sight.waits.sentSeconds[0]).toBeCloseTo(3, 0);
  });

  it('sees no onset in a load that ends, and no idle spell on a link that is never loaded', () => {
    const endSeconds = full.times.at(-1) + 0.1;
    const ending = {
      waits: [...full.waits, ...range(600, () => 0)],
      times: [...full.times, ...range(600, (i) => endSeconds + i / 200)],
    };
    expect(sightOf(ending)).toMatchObject({ isLoaded: true, sawOnset: false });
    expect(sightOf(poissonFifo(0.1))).toMatchObject({
      isLoaded: false,
      sawOnset: false,
      losses: { idle: { probes: 0 } },
    });
  });
});

it.each([
  [false, null, 1e-8],
  [false, 0.7 * MS, 1e-8],
  [true, 0.5 * MS, 1e-8],
  [false, 0.5 * MS, 0.11 * MS],
])(
  'takes a second look (%s) at 0.2 ms of noise, given packets of %s s and a clock of %d s',
  (expected, latticeStepSeconds, resolutionSeconds) => {
    const flow = flowWith(batchOf(uniforms(500).map((share) => 0.01 + 2e-4 * share)));
    const waits = {
      ...waitsOf(flow, {}),
      resolutionSeconds,
      empty: { centreSeconds: 0, bulkSeconds: 2e-4, topSeconds: 2e-4 },
    };
    expect(secondLookAt(flow, {}, waits, linkWith({ latticeStepSeconds })) !== null).toBe(expected);
  },
);

describe('a sample of echoes', () => {
  const echoes = (traits = {}, count = 400) =>
    flowWith(
      batchOf(
        range(count, (i) => (i % 4 ? NaN : 0.02)),
        evenly(count, 0.05),
      ),
      { delay: 'round-trip', ...traits },
    );

  it.each([
    [
      /answers only about (4\.[5-9]|5(\.\d)?) echoes a second\. That is ICMP rate limiting.*Probe more slowly/,
      {},
    ],
    [/answers only 25 % of the echoes, in a regular pattern/, { sendTimes: 'nominal' }],
  ])('leaves out the losses of a limit, and says %s', (words, traits) => {
    expect(sampleOf(echoes(traits))).toMatchObject({
      flow: { probes: { length: 100 } },
      extraBps: 0,
      replyLimit: { message: expect.stringMatching(words) },
    });
  });

  it('finds the limit in a long trace too', () =>
    expect(sampleOf(echoes({}, 6000)).flow.probes.length).toBe(1500));

  it.each([
    [{ load: 'tcp' }, 400],
    [{ lossOrder: 'unknown' }, 400],
    [{}, 12],
  ])('is whole with %j and %d echoes', (traits, count) => {
    const flow = echoes(traits, count);
    expect(sampleOf(flow)).toEqual({ flow, extraBps: 0 });
  });
});

describe('an obstacle', () => {
  const overtaking = range(200, (i) => (i % 20 === 5 ? 0.015 : 0));
  const messageOf = (waits, traits = {}) =>
    obstacleTo(flowWith(waits.probes, traits), waits)?.message ?? 'none';

  it.each([
    [/^Only 40 probes.*needs 100/, waitsFrom(range(40, () => 0))],
    [
      /same send time/,
      waitsFrom(
        range(200, () => 0),
        range(200, () => 3),
      ),
    ],
    [/^5\.0 % of the probes were overtaken.*load balancing/, waitsFrom(overtaking)],
    [/^none$/, waitsFrom(overtaking), { sendTimes: 'nominal' }],
    [
      /steps of 1 ms/,
      waitsFrom(
        range(200, () => MS),
        undefined,
        { resolutionSeconds: MS, tick: { isSendersToo: true } },
      ),
      { clocks: 'shared' },
    ],
    [
      /steps of 1 ms/,
      waitsFrom(
        range(200, () => MS),
        undefined,
        { resolutionSeconds: MS, tick: { isSendersToo: false } },
      ),
      { clocks: 'separate' },
    ],
  ])('is told as %s', (words, waits, traits) => expect(messageOf(waits, traits)).toMatch(words));

  it('can be that nothing arrived', () => expect(NO_DELAYS.message).toContain('none arrived'));
});

it.each([
  ['periodic', [0, 1], {}],
  ['periodic', [0, 0.001, 5, 5.001, 9], { sendTimes: 'nominal' }],
  ['bursty', [0, 0.001, 5, 5.002, 9, 9.1, 15], {}],
  [
    'poisson',
    uniforms(500)
      .toSorted()
      .map((share, i) => share + (i > 250 ? 1000 : 0)),
    {},
  ],
])('calls spacing %s (%#)', (spacing, times, traits) =>
  expect(spacingOf(flowWith(batchOf(times, times), traits))).toBe(spacing),
);

it("counts a wait within the floor's noise as none, and half a clock's step as doubt", () => {
  const waits = waitsFrom(
    range(400, () => 4),
    undefined,
    { resolutionSeconds: 2 },
  );
  expect(waitQuantile(waits, 0.9)).toMatchObject({ value: 4, low: 3, high: 5 });
  expect(waitQuantile({ ...waits, empty: { topSeconds: 4 } }, 0.9)).toMatchObject({ value: 0, high: 5 });
  expect(waitQuantile(waitsFrom(range(50)), 0.9).status).toBe('estimated');
});

it('follows the estimate over counts that grow by a quarter, from 100', () => {
  const points = convergenceOf(flowWith(batchOf(range(250, (i) => (i === 180 ? NaN : 0.01)))));
  expect(points.map(({ probes }) => probes)).toEqual([100, 130, 160, 200, 250]);
});
