import { describe, expect, it } from 'vitest';
import { analyzeFlow } from '../../src/estimate/analyze.js';
import {
  capacityWarnings,
  inputWarnings,
  lossWarnings,
  waitWarnings,
} from '../../src/estimate/conditions.js';
import { estimated, given } from '../../src/estimate/figure.js';
import { probeFiguresOf } from '../../src/estimate/figures.js';
import { limiterRateOf } from '../../src/estimate/limiter-fit.js';
import { PLAIN_TRAITS } from '../../src/probes/flow.js';
import {
  afterIdle,
  batchOf,
  BLIND_LINK,
  evenly,
  flowWith,
  limitOf,
  linkWith,
  poissonFifo,
  poissonTimes,
  RATE_BPS,
  range,
  sightOf,
  waitsFrom,
} from './built.js';

const flowOn = ({ waits, times }, traits = {}) =>
  flowWith(
    batchOf(
      waits.map((wait) => wait + 0.01),
      times,
    ),
    traits,
  );
const wordsOf = (warnings) => warnings.map(({ code, message }) => `${code}: ${message}`).join('\n');

describe("the report's account of its input", () => {
  const inputOf = (times) =>
    analyzeFlow(
      flowWith(
        batchOf(
          times.map(() => 0.01),
          times,
        ),
      ),
    ).input;

  it('counts the gaps between the probes', () => {
    expect(inputOf(range(201, (i) => 7 + i / 50))).toMatchObject({
      startSeconds: 7,
      durationSeconds: 4,
      probesPerSecond: 50,
      probeBytes: 150,
    });
  });

  it('has no rate for one probe, and no start for none', () => {
    expect(inputOf([7])).toMatchObject({ startSeconds: 7, durationSeconds: 0, probesPerSecond: null });
    expect(inputOf([])).toMatchObject({ startSeconds: null, durationSeconds: 0, probeBytes: null });
  });
});

describe('an obstacle', () => {
  it.each([
    ['too-few-probes', range(50, () => 0)],
    ['no-delays', range(200, () => NaN)],
  ])('%s is the reason for every figure but those given', (code, waits) => {
    const { warnings, diagnosis, estimate } = analyzeFlow(flowOn({ waits, times: evenly(waits.length) }), {
      capacityBps: RATE_BPS,
    });
    const { message } = warnings.find((warning) => warning.code === code);
    expect(diagnosis).toMatchObject({
      queue: 'unknown',
      link: 'unknown',
      evidence: message,
      summary: expect.stringContaining('say nothing'),
    });
    expect(estimate).toMatchObject({
      capacityBps: given(RATE_BPS),
      queueLimit: 'unknown',
      bufferSeconds: { reason: message },
      crossCarriedBps: { reason: message },
    });
  });
});

describe('the figures of a lightly used link', () => {
  const { periods, estimate, warnings } = analyzeFlow(flowOn(poissonFifo(0.2, { count: 8000 })));

  it('are of one idle period, which has the traffic of the whole', () => {
    expect(periods).toMatchObject([{ state: 'idle', sent: 8000, lost: 0 }]);
    expect(periods[0].crossCarriedBps.value).toBeCloseTo(estimate.crossCarriedBps.value, 0);
    expect(estimate.crossCarriedBps.value / RATE_BPS).toBeCloseTo(0.2, 1.3);
  });

  it('say what was not seen', () => {
    expect(estimate.loadedWaitSeconds.reason).toContain('never seen loaded');
    expect(estimate.burstBytes.reason).toContain('token bucket');
    expect(wordsOf(warnings)).toMatch(/^line-rate: .*policer.*\nno-overflow: .*overflow\.$/);
  });
});

describe('a rate that does not show', () => {
  const sight = sightOf(afterIdle(poissonFifo(1.1, { drops: limitOf(40), count: 1500 })));
  const course = { probes: batchOf([0.01]), waits: sight.waits, spells: [], extraBps: 0 };
  const calm = waitsFrom(range(500, () => 0));

  it.each([
    [false, 'none', false, false, sight.waits],
    [false, 'unknown', false, true, calm],
    [true, 'unknown', false, true, sight.waits],
    [true, 'none', true, false, calm],
    [true, 'fair', false, false, calm],
  ])(
    "is the link's secret (%s), and not for want of a queue: %s, busy %s, loaded %s",
    (showsQueue, queue, showsBusyLink, isLoaded, waits) => {
      const link = { ...BLIND_LINK, showsBusyLink };
      const { estimate } = probeFiguresOf(course, { ...sight, link, isLoaded, waits }, { queue }, {});
      expect(estimate.capacityBps.reason).toMatch(showsQueue ? /^Not shown/ : /^Only a queue/);
      expect(estimate.crossCarriedBps.reason).toMatch(showsQueue ? /capacity/ : /^Only a queue/);
      expect(estimate.waitP50Seconds.value).toBeGreaterThan(0.02);
    },
  );
});

it('gives each of two loaded periods its own waits', () => {
  const [first, second] = [20, 60].map((limit) =>
    afterIdle(poissonFifo(1.3, { count: 2000, drops: limitOf(limit) })),
  );
  const { periods } = analyzeFlow(
    flowOn({
      waits: [...first.waits, ...second.waits],
      times: [...first.times, ...second.times.map((at) => at + first.times.at(-1) + 0.05)],
    }),
  );
  // An overloaded queue stays within a few places of full, and nine places in ten hold a packet of 1 ms.
  expect(
    periods.map(({ state, waitP50Seconds }) => `${state} ${Math.round(waitP50Seconds.value / 0.017)}`),
  ).toEqual(['idle 0', 'loaded 1', 'idle 0', 'loaded 3']);
});

describe('warnings, in words', () => {
  it.each([
    [/^round-trip: .*either direction/, { delay: 'round-trip' }],
    [/^mixed-loss: .*way back/, { lossDirection: 'mixed' }],
    [/^send-times-inferred: .*jitter/, { sendTimes: 'inferred' }],
    [/^send-times-inferred: .*evenly spaced/, { sendTimes: 'nominal' }],
    [/^loss-order-unknown: .*which probes/, { lossOrder: 'unknown' }],
  ])('of the input match %s', (words, traits) =>
    expect(wordsOf(inputWarnings({ ...PLAIN_TRAITS, ...traits }))).toMatch(words),
  );

  it.each([
    [/^delay-step: .*--start/, { steps: [{ at: 1, seconds: 1 }] }, 'poisson'],
    [/^clock-drift: /, { base: { driftPpm: 1 } }, 'poisson'],
    [/^coarse-timestamps: /, { resolutionSeconds: 1e-3 }, 'poisson'],
    [/^queue-never-empty: /, { baseAdvice: 'Standing.' }, 'poisson'],
    [/^base-delay-remembered: /, { base: { source: 'remembered', driftPpm: 0 } }, 'poisson'],
    [/^bursty-probes: .*behind each other/, {}, 'bursty'],
  ])('of the waits match %s', (words, changes, spacing) => {
    expect(
      wordsOf(
        waitWarnings(
          waitsFrom(
            range(100, () => 0.05),
            undefined,
            changes,
          ),
          spacing,
        ),
      ),
    ).toMatch(words);
  });

  it.each([
    [/^no-overflow: [^\n]*$/, 'none', 0, { queue: 'unknown' }],
    [/^loss-cause-unclear: .*full queue\.$/, 'unclear', 0, { queue: 'unknown' }],
    [/^$/, 'unclear', 0, { queue: 'fair' }],
    [/^no-overflow: .*\nrandom-loss: About 90 %/, 'random', 0.9, { queue: 'none' }],
    [/^random-loss: About 40 %/, 'overflow', 0.4, { queue: 'drop-tail', drops: 'overflow' }],
    [/^$/, 'overflow', 0.04, { queue: 'drop-tail', drops: 'overflow' }],
    [/^early-drop: .*CoDel[^\n]*$/, 'early-drop', 0.4, { queue: 'aqm', drops: 'early-drop' }],
  ])('of the losses match %s', (words, cause, share, verdict) => {
    const sight = { losses: { highRuns: [], backlogs: { seconds: [] }, roomy: { lost: 5 } } };
    const account = { cause, nonOverflowShare: estimated(share, share / 2, share) };
    expect(wordsOf(lossWarnings(sight, account, verdict))).toMatch(words);
  });

  it.each([
    [1, 'none', {}],
    [0, 'drop-tail', {}],
    [0, 'none', { capacity: given(RATE_BPS) }],
  ])("of a capacity that may be only the line's number %d (%s, %j)", (count, queue, changes) => {
    expect(capacityWarnings({ link: linkWith(changes) }, { queue })).toHaveLength(count);
  });
});

describe("a limiter's rate", () => {
  function limited(perSecond, depth, times) {
    let tokens = 0;
    const delays = times.map((at, i) => {
      tokens = Math.min(tokens + perSecond * (at - (times[i - 1] ?? at)), depth);
      if (tokens < 1) return NaN;
      tokens--;
      return 0.01;
    });
    return batchOf(delays, times);
  }

  it.each([
    [0.2, 5],
    [20, 1],
    [500, 3],
  ])('is found to be %d a second, with a bucket of %d', (perSecond, depth) => {
    const probes = limited(perSecond, depth, poissonTimes(400, 0.4 / perSecond));
    expect(limiterRateOf(probes) / perSecond).toBeCloseTo(1, 1);
  });

  it('is that of the replies if they come in equal runs', () => {
    expect(
      limiterRateOf(
        batchOf(
          range(101, (i) => (i % 10 < 6 ? NaN : 0.01)),
          evenly(101, 0.1),
        ),
      ),
    ).toBeCloseTo(4, 9);
  });

  it('is none without replies, or without time', () => {
    expect(limiterRateOf(batchOf(range(50, () => NaN)))).toBeNull();
    expect(limiterRateOf(batchOf([NaN, 0.01], [0, 0]))).toBeNull();
  });
});
