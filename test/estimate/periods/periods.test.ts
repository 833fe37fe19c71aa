import { describe, expect, it } from 'vitest';
import { given } from '../../../src/estimate/figure.js';
import { outagesOf, withoutOutages } from '../../../src/estimate/periods/outages.js';
import { periodOf } from '../../../src/estimate/periods/periods.js';
import { isQueue, spellsOf, withOutages } from '../../../src/estimate/periods/spells.js';
import { waitsWithin } from '../../../src/estimate/periods/within.js';
import { batchOf, evenly, MS, range, uniforms, waitsFrom } from '../built.js';

const SHARES = uniforms(3000);
const within = (i, from, to) => i >= from && i < to;

describe('an outage', () => {
  const outagesIn = (delayAt, gapSeconds = 0.01) =>
    outagesOf(batchOf(range(1000, delayAt), evenly(1000, gapSeconds)));
  const losing =
    (from, to, otherwise = () => 0.02) =>
    (i) =>
      within(i, from, to) ? NaN : otherwise(i);

  it.each([
    [400, 450],
    [0, 50],
    [950, 1000],
    [0, 1000],
  ])('is the losses from probe %d to %d', (start, end) => {
    expect(outagesIn(losing(start, end))).toEqual([{ start, end }]);
  });

  it('takes in the probes that were held until its end', () => {
    const held = losing(400, 405, (i) => 0.02 + (within(i, 405, 412) ? 412 - i : 0));
    expect(outagesIn(held, 1)).toEqual([{ start: 400, end: 412 }]);
  });

  it('is one, though a probe gets through in the middle', () => {
    expect(outagesIn(losing(400, 450, losing(451, 500)))).toEqual([{ start: 400, end: 500 }]);
    expect(outagesIn(losing(400, 450, losing(460, 500)))).toHaveLength(2);
  });

  it.each([
    ['a pause of a fifth of a second', losing(400, 420), 0.01],
    ['two lost pings', losing(400, 402), 1],
    ['a run that heavy random loss explains', losing(400, 408, (i) => (SHARES[i] < 0.5 ? NaN : 0.02)), 1],
    ['a run shorter than the queue beside it', losing(400, 440, (i) => (i > 300 ? 0.5 : 0.02)), 0.01],
    ["a step of the receiver's clock", (i) => (i < 400 ? 0.02 : 3600), 0.01],
    ['a pause of the sender', () => 0.02, 5],
    ['a stretch with no arrival times', (i) => (within(i, 400, 500) ? Infinity : 0.02), 0.01],
  ])('is not %s', (_, delayAt, gapSeconds) => expect(outagesIn(delayAt, gapSeconds)).toEqual([]));

  it('is set aside in a copy', () => {
    const probes = batchOf([1, NaN, 2, NaN], [0, 0, 0, 0]);
    expect([...withoutOutages(probes, [{ start: 1, end: 3 }]).receivedSeconds]).toEqual([
      1,
      Infinity,
      Infinity,
      NaN,
    ]);
    expect(probes.receivedSeconds[2]).toBe(2);
  });
});

describe('spells', () => {
  const spellsIn = (waitAt, changes) => {
    const waits = waitsFrom(range(3000, waitAt), undefined, changes);
    return spellsOf(waits.probes, waits, []).map(({ state, start, end }) => `${state} ${start}-${end}`);
  };
  const loadedIn =
    (...edges) =>
    (i) =>
      edges.filter((edge) => edge <= i).length % 2 ? 0.05 : 0;

  it('begin and end at the very probe', () => {
    expect(spellsIn(loadedIn(500, 2000))).toEqual(['idle 0-500', 'loaded 500-2000', 'idle 2000-3000']);
    expect(spellsIn(loadedIn(0, 1000, 1300))).toEqual([
      'loaded 0-1000',
      'idle 1000-1300',
      'loaded 1300-3000',
    ]);
  });

  it('pass over a burst of under a second, and a lull of under two', () => {
    expect(spellsIn(loadedIn(500, 590))).toEqual(['idle 0-3000']);
    expect(spellsIn(loadedIn(500, 620))).toHaveLength(3);
    expect(spellsIn(loadedIn(100, 1000, 1150))).toEqual(['idle 0-100', 'loaded 100-3000']);
  });

  it.each([
    [0.6, 'idle'],
    [0.9, 'loaded'],
  ])('call a link that is busy %d of the time %s', (share, state) => {
    expect(spellsIn((i) => (SHARES[i] < share ? 0.05 : 0))).toEqual([`${state} 0-3000`]);
  });

  it('call a link loaded that loses probes just when it is busy', () => {
    const bursty = (lostAt) => (i) => (i % 50 === lostAt ? NaN : i % 50 < 10 ? 0.01 : 0);
    expect([spellsIn(bursty(5)), spellsIn(bursty(30))]).toEqual([['loaded 0-3000'], ['idle 0-3000']]);
  });

  it('begin a load at its first overshoot, though TCP then falls silent', () => {
    const overshoot = (i) => (within(i, 500, 520) ? (i % 2 ? NaN : 0.07) : loadedIn(570)(i));
    expect(spellsIn(overshoot)).toEqual(['idle 0-500', 'loaded 500-3000']);
  });

  it('take short waits with no memory for load only beside a spell that is truly quiet', () => {
    const turns = (i) => (0.1 + 2 * SHARES[i]) * MS;
    expect(spellsIn((i) => (i < 500 ? 0 : turns(i)))).toEqual(['idle 0-500', 'loaded 500-3000']);
    expect(spellsIn(turns)).toEqual(['idle 0-3000']);
    expect(spellsIn((i) => (i < 250 || (i < 2000 && i % 2) ? 0 : turns(i)))).toEqual(['idle 0-3000']);
  });

  it("put a radio's waits for a slot in the idle spell", () => {
    expect(spellsIn((i) => 6 * MS * SHARES[i] + (i < 500 ? 0 : 0.1))).toEqual([
      'idle 0-500',
      'loaded 500-3000',
    ]);
  });

  it('are one under a standing queue, and one with no delays at all', () => {
    expect(spellsIn(() => 0.2, { empty: null })).toEqual(['loaded 0-3000']);
    expect(spellsOf(batchOf([NaN, NaN]), null, [])).toEqual([{ start: 0, end: 2, state: 'idle' }]);
  });

  it('have the outages cut into them', () => {
    const spells = [
      { start: 0, end: 10, state: 'idle' },
      { start: 10, end: 30, state: 'loaded' },
    ];
    const cut = withOutages(spells, [
      { start: 8, end: 12 },
      { start: 20, end: 30 },
    ]);
    expect(cut.map(({ state, end }) => `${state} ${end}`)).toEqual([
      'idle 8',
      'outage 12',
      'loaded 20',
      'outage 30',
    ]);
  });
});

it.each([
  ['150 ms above the smallest delay', (i) => 0.3 * SHARES[i], 1, { empty: null }, true],
  ['30 ms above the smallest delay', (i) => 0.06 * SHARES[i], 1, { empty: null }, false],
  ['30 ms above a known base', (i) => 0.06 * SHARES[i], 1, {}, true],
  ['that last from probe to probe', (i) => 0.01 + 0.005 * Math.sin(i / 20), 0.01, {}, true],
  ["that last for many seconds, as a satellite's do", (i) => 0.01 + 0.005 * Math.sin(i / 20), 0.2, {}, false],
])('judges whether waits %s are a queue', (_, waitAt, gapSeconds, changes, expected) => {
  expect(isQueue(waitsFrom(range(500, waitAt), evenly(500, gapSeconds), changes))).toBe(expected);
});

it('picks the waits within spans of all the probes', () => {
  const waits = waitsFrom([9, NaN, 8, 7, NaN, 6, 5]);
  const some = waitsWithin(waits, [
    { start: 1, end: 3 },
    { start: 4, end: 7 },
  ]);
  expect([[...some.index], [...some.waitSeconds], [...some.sortedSeconds], some.length]).toEqual([
    [2, 5, 6],
    [8, 6, 5],
    [5, 6, 8],
    3,
  ]);
  expect([...waitsWithin(waits, [{ start: 2, end: 5 }]).sentSeconds]).toEqual([0.02, 0.03]);
});

it('gives a period its times from the first probe, its counts and its figures', () => {
  const delays = range(100, (i) => (i === 30 || i === 80 ? NaN : i));
  const waits = waitsFrom(
    delays,
    range(100, (i) => 1000 + i),
  );
  const spell = { start: 20, end: 80, state: 'loaded' };
  expect(periodOf(waits.probes, spell, waitsWithin(waits, [spell]), given(5))).toMatchObject({
    ...{ startSeconds: 20, endSeconds: 80, state: 'loaded', sent: 60, lost: 1 },
    ...{ waitP50Seconds: { value: 50 }, waitP90Seconds: { value: 74 }, crossCarriedBps: { value: 5 } },
  });
  expect(periodOf(waits.probes, { start: 80, end: 100, state: 'outage' }, null, given(5))).toMatchObject({
    endSeconds: 99,
    crossCarriedBps: { status: 'unknown' },
  });
});
