import { describe, expect, it } from 'vitest';
import { atLeast, estimated, given, unknown } from '../../../src/estimate/figure.js';
import { QUEUE_KINDS } from '../../../src/estimate/kinds/table.js';
import { bufferOf, diagnosisOf, verdictOf } from '../../../src/estimate/kinds/verdict.js';
import {
  afterIdle,
  evenly,
  fifoWaits,
  limitOf,
  MS,
  poissonFifo,
  poissonTimes,
  range,
  sightOf,
  uniforms,
} from '../built.js';

const SHARES = uniforms(60_000, 3);
const verdictOn = (course, options, traits) => {
  const sight = sightOf(course, options, traits);
  return verdictOf((kind) => kind.inProbes(sight));
};
const BASE = { baseDelaySeconds: 0.01 };

/** Pings every 20 ms, whose waits in ms are given by time. */
const pings = (msAt, count = 1500) => ({
  waits: range(count, (i) => msAt(i) * MS),
  times: evenly(count, 0.02),
});
/** TCP climbs from 60 % of the peak for two seconds, and falls back at once. */
const teeth =
  (peakMs, lostAt = -1) =>
  (i) =>
    i % 100 === lostAt ? NaN : peakMs * (0.6 + (0.4 * (i % 100)) / 99) + 0.1 * SHARES[i];
const withOvershoot = (msAt, ms) => (i) => (i < 10 ? ms : msAt(i));

/** Drops ever more of the arrivals as the backlog grows from 5 ms to 105, as RED with no averaging does. */
function earlyDropper() {
  let draw = 0;
  return (_, waitSeconds) => SHARES[draw++] < 10 * (waitSeconds - 5 * MS);
}

describe.each([
  ['drop-tail', 'a full queue of 30 packets', poissonFifo(1, { drops: limitOf(30) }), 'lost too'],
  ['drop-tail', 'a full queue that never empties', poissonFifo(1.2, { drops: limitOf(100) }), 'lost too'],
  ['drop-tail', 'pings lost at the top of a sawtooth', pings(teeth(80, 98)), 'one height', BASE],
  [
    'drop-tail',
    'a low ceiling that a starting load does not overshoot',
    afterIdle(pings(teeth(20, 98))),
    'one height',
  ],
  ['drop-tail', 'a sawtooth that drops no ping', afterIdle(pings(teeth(80))), '14 times'],
  [
    'drop-tail',
    'waits with no memory that end in a wall',
    afterIdle(pings((i) => (SHARES[i + 2000] < 0.05 ? NaN : 2 + 14 * SHARES[i]))),
    'wall',
  ],
  [
    'aqm',
    'drops that grow with the queue',
    poissonFifo(1.1, { drops: earlyDropper(), count: 8000 }),
    /got in|seen to hold/,
    BASE,
  ],
  [
    'aqm',
    'pings lost far below the overshoot of a starting load',
    afterIdle(pings(withOvershoot(teeth(12, 98), 60))),
    '12 ms.*60 ms',
  ],
  ['fair', 'pings that wait up to a packet', afterIdle(pings((i) => 2 * SHARES[i])), '100 %.*2(.0)? ms'],
  [
    'fair',
    "pings that wait for three flows' packets",
    afterIdle(pings((i) => 4 + 2 * SHARES[i])),
    'priority',
  ],
  ['none', 'a link that is a third full', poissonFifo(0.3), 'found the queue empty'],
  ['none', "an idle radio's waits for a slot", pings((i) => 20 * SHARES[i]), 'no backlog lasted'],
  [
    'unknown',
    'a low sawtooth with no start in sight, as of CoDel or a short buffer',
    pings(teeth(12, 98)),
    'neither',
    BASE,
  ],
  ['unknown', 'a low sawtooth that drops no ping', afterIdle(pings(teeth(20))), 'hardly seen to drop'],
  [
    'unknown',
    'a lossy radio with no floor',
    pings((i) => (SHARES[i + 2000] < 0.1 ? NaN : -5 * Math.log(SHARES[i]))),
    'not in a way',
  ],
])('%s is the verdict on %s', (queue, _, course, words, options) => {
  it('and it says why', () => {
    expect(verdictOn(course, options)).toMatchObject({ queue, evidence: expect.stringMatching(words) });
  });
});

it('names a long standing queue drop-tail with no size, unless it drops as an active one would', () => {
  const standing = (lostShare) =>
    afterIdle(pings((i) => (SHARES[i + 2000] < lostShare ? NaN : 100 + 20 * Math.sin(i / 30))));
  expect(verdictOn(standing(0))).toEqual({ queue: 'drop-tail', evidence: expect.stringContaining('100 ms') });
  expect(verdictOn(standing(0.03)).buffer).toBeUndefined();
});

it('names fair queueing from Poisson probes on a link that is always busy', () => {
  // Each cross packet arrives just as the last one leaves, so a probe has at most one ahead of it.
  const times = poissonTimes(3000, 5 * MS);
  const course = {
    times,
    waits: fifoWaits(times, evenly(20_000, 0.9 * MS), { drops: (held, _, bytes) => bytes > 150 && held > 1 }),
  };
  expect(verdictOn(course, BASE).queue).toBe('fair');
});

it.each([
  ['an exponential tail', (i) => -Math.log(SHARES[i])],
  ['memory', (i) => 5 + 3 * Math.sin(i / 8)],
  ['a high floor', (i) => 20 + 2 * SHARES[i]],
  ['the length of a sleeping radio', (i) => 100 * SHARES[i]],
  ['losses', (i) => (i % 50 === 25 ? NaN : 2 * SHARES[i])],
  ['an overshoot', withOvershoot((i) => 2 * SHARES[i], 20)],
])('does not take waits with %s for fair queueing', (_, msAt) =>
  expect(verdictOn(afterIdle(pings(msAt))).queue).not.toBe('fair'),
);

it.each([
  ['a long queue', withOvershoot(teeth(100, 98), 400)],
  ['an overshoot of a few packets', withOvershoot(teeth(12, 98), 19)],
  ['two losses', withOvershoot((i) => teeth(12, i < 250 ? 98 : -1)(i), 60)],
])('does not take %s for active management', (_, msAt) =>
  expect(verdictOn(afterIdle(pings(msAt))).queue).not.toBe('aqm'),
);

it('says what an unknown queue needs', () => {
  expect(
    verdictOn(pings((i) => teeth(25)(i) + 3 * SHARES[i + 99] + (i % 100 === 50 ? NaN : 0))).advice,
  ).toMatch(/Poisson probes.*start before the load/);
  expect(verdictOn(pings(teeth(12, 98)), BASE).advice).not.toContain('start before');
  expect(verdictOn(poissonFifo(1, { drops: limitOf(30) }), {}, { lossOrder: 'unknown' })).toMatchObject({
    evidence: expect.stringContaining('which probes'),
    advice: expect.stringContaining('for longer'),
  });
});

it('names the kind whose sign a load shows, the most telling first', () => {
  const signs = {
    policing: 'policer',
    isolation: 'fair',
    earlyDrops: 'aqm',
    ceiling: 'drop-tail',
    slack: 'none',
    doubt: 'unknown',
  };
  Object.entries(signs).forEach(([sign, queue], k) => {
    const findings = Object.fromEntries(
      Object.keys(signs)
        .slice(k)
        .map((name) => [name, { evidence: name }]),
    );
    expect(verdictOf((kind) => kind.inOwnLoad(findings))).toEqual({ queue, evidence: sign });
  });
});

describe('the words', () => {
  const exactly = (value) => estimated(value, value, value);
  const said = (queue, waitMs, link = 'constant', figures = {}) =>
    diagnosisOf({ queue, evidence: 'Seen.' }, link, {
      ...{
        capacityBps: exactly(20e6),
        bufferSeconds: exactly(1.2 * waitMs * MS),
        burstBytes: unknown('None.'),
      },
      ...{ loadedWaitSeconds: exactly(waitMs * MS), ...figures },
    });

  it.each([
    [5, 'will not notice'],
    [40, 'Games will feel'],
    [200, 'calls and games lag'],
  ])('weigh a wait of %d ms', (ms, words) => {
    expect(said('drop-tail', ms).summary).toMatch(new RegExp(`waits ${ms} ms.*${words}`));
  });

  it('promise nothing from a bound, or from no wait at all', () => {
    expect(said('aqm', 5, 'constant', { loadedWaitSeconds: atLeast(5 * MS, 'Standing.') }).summary).toMatch(
      /at least 5 ms\. All flows/,
    );
    expect(said('unknown', 5, 'constant', { loadedWaitSeconds: unknown('None.') }).summary).toContain(
      'not known',
    );
  });

  it('advise a shaper a little below the link, and lower where its pace is unsteady', () => {
    expect(said('drop-tail', 200).advice).toMatch(/CAKE or fq_codel.* 19 Mbit\/s\.$/);
    expect(said('drop-tail', 200, 'slotted', { capacityBps: given(20e6) }).advice).toMatch(/16 Mbit\/s\.$/);
    expect(said('drop-tail', 200, 'varying').advice).toMatch(/16 Mbit\/s\. The rate varies/);
    expect(said('policer', 0, 'unknown', { capacityBps: atLeast(1e6, 'Host.') }).advice).toContain('93 %');
  });

  it('advise no cure for what is not ill', () => {
    expect(said('drop-tail', 5).advice).toContain('buffer is short');
    expect(said('drop-tail', 5, 'constant', { bufferSeconds: exactly(0.2) }).advice).toContain('CAKE');
    expect([said('fair', 1).advice, said('aqm', 5).advice, said('unknown', 5).advice]).toEqual([
      null,
      null,
      null,
    ]);
    expect(said('aqm', 40).advice).toContain('fq_codel');
    expect(said('none', 0).advice).toContain('Measure again');
    expect(said('fair', 80).summary).not.toContain('lag');
  });

  it("yield to a claim's own", () => {
    const claim = { queue: 'none', evidence: 'Seen.', summary: 'Means.', advice: 'Do.' };
    expect(diagnosisOf(claim, 'slotted', { burstBytes: exactly(1) })).toEqual({
      ...claim,
      link: 'slotted',
      title: 'No queue seen, on a link that sends in bursts',
      inapplicable: ['loadedWaitSeconds'],
    });
  });

  it('leave out the figures that a kind does not have', () => {
    expect(said('drop-tail', 5).inapplicable).toEqual(['burstBytes']);
    expect(said('policer', 0).inapplicable).toEqual([
      'bufferSeconds',
      'bufferPackets',
      'bufferBytes',
      'nonOverflowLossShare',
    ]);
  });
});

it.each(Object.keys(QUEUE_KINDS))('gives %s a buffer only if it has a size', (queue) => {
  const hasSize = ['drop-tail', 'none', 'unknown'].includes(queue);
  expect(bufferOf({ queue }, () => ({ bufferSeconds: atLeast(1, 'Bound.') })).bufferSeconds.status).toBe(
    hasSize ? 'at-least' : 'unknown',
  );
  expect(bufferOf({ queue, buffer: { bufferSeconds: given(2) } }, null).bufferSeconds.value).toBe(
    hasSize ? 2 : null,
  );
});
