import { describe, expect, it } from 'vitest';
import {
  isNoisy,
  longWaitOf,
  meanGapOf,
  noiseOf,
  usualNoiseOf,
  waitsOf,
} from '../../../src/estimate/delay/waits.js';
import { secondLookAt } from '../../../src/estimate/second-look.js';
import { batchOf, BLIND_LINK, flowWith, linkWith, MS, range, uniforms, waitsFrom } from '../built.js';

const SHARES = uniforms(1000);
const BASE = 0.02;
const pathOf = (waits, traits = {}) =>
  flowWith(batchOf(waits.map((wait) => BASE + wait)), { clocks: 'shared', ...traits });
/** Empty for every second probe of the first eight seconds. */
const EMPTYING = pathOf(SHARES.map((share, i) => (i % 2 === 0 && i <= 800 ? 0 : 10 * MS * share)));
const STANDING = range(
  1000,
  (i) => (i === 500 ? 30 : 40 + 8 * (SHARES[i] - SHARES[999 - i]) * Math.sign(i)) * MS,
);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

it('measures from the empty queue, and says when it was last seen', () => {
  const waits = waitsOf(EMPTYING, {});
  expect(waits.base).toEqual({
    delaySeconds: BASE,
    atSeconds: 8,
    driftPpm: 0,
    ageSeconds: 0,
    source: 'empty-queue',
  });
  expect(waits.waitSeconds[1]).toBeCloseTo(10 * MS * SHARES[1], 8);
  expect(waits).toMatchObject({ baseAdvice: null, mayBeSenderJitter: false, warnings: [] });
  expect(waitsOf(pathOf([NaN, Infinity]), {})).toBeNull();
});

it('centres the waits on a noisy floor', () => {
  const waits = waitsOf(pathOf(SHARES.map((share, i) => (i % 2 ? 50 * MS : 2e-4) * share)), {});
  expect((waits.base.delaySeconds - BASE) / 1e-4).toBeCloseTo(1, 0.5);
  expect(usualNoiseOf(waits) / 8e-5).toBeCloseTo(1, 0.5);
  expect(noiseOf(waits)).toBeGreaterThan(1e-4);
  expect(waits.baseMarginSeconds).toBeCloseTo((noiseOf(waits) + waits.base.delaySeconds - BASE) / 2, 5);
  expect([isNoisy(waits), isNoisy(waitsOf(EMPTYING, {}))]).toEqual([true, false]);
});

it('measures a standing queue from its smallest delay, and says what to do', () => {
  const waits = waitsOf(pathOf(STANDING), {});
  expect(waits).toMatchObject({ empty: null, base: { source: 'smallest-delay' } });
  expect(waits.base.delaySeconds).toBeCloseTo(BASE + 30 * MS, 6);
  expect(waits.baseAdvice).toContain('--base-delay');
  const media = waitsOf(pathOf(STANDING, { sendTimes: 'inferred' }), {});
  expect(media.baseAdvice).toContain('both ends');
  expect(media.mayBeSenderJitter).toBe(true);
});

describe('a base delay from the user', () => {
  it('serves under a standing queue', () => {
    const waits = waitsOf(pathOf(STANDING), { baseDelaySeconds: BASE });
    expect(waits.waitSeconds[0]).toBeCloseTo(40 * MS, 8);
    expect(waits).toMatchObject({ base: { source: 'given' }, baseAdvice: null, warnings: [] });
  });

  it.each([
    [0.05, 'given', 0, []],
    [-0.05, 'given', 0, []],
    [1, 'empty-queue', 0, ['base-delay-mismatch']],
    [-1, 'given', MS, ['base-delay-mismatch']],
  ])('that is %d ms above an empty queue gives the source %s', (aboveMs, source, emptyWait, codes) => {
    const waits = waitsOf(EMPTYING, { baseDelaySeconds: BASE + aboveMs * MS });
    expect([waits.base.source, codesOf(waits)]).toEqual([source, codes]);
    expect(waits.waitSeconds[0]).toBeCloseTo(emptyWait, 8);
  });
});

describe('a remembered base delay', () => {
  const MEMORY = { delaySeconds: BASE, atSeconds: -10, driftPpm: 0, ageSeconds: 100, source: 'empty-queue' };
  const recalled = (changes, flow = pathOf(STANDING, { clocks: 'separate' })) =>
    waitsOf(flow, { rememberedBase: { ...MEMORY, ...changes } });

  it('ages, and loses a microsecond of certainty a second', () => {
    const waits = recalled({});
    expect(waits.base).toMatchObject({ source: 'remembered', atSeconds: 5, ageSeconds: 115 });
    expect(waits.waitSeconds[0]).toBeCloseTo(40 * MS, 8);
    expect(waits.baseMarginSeconds).toBeCloseTo(120e-6, 6);
  });

  it('is carried forward at its drift', () => {
    expect(recalled({ driftPpm: 100 }).waitSeconds[0]).toBeCloseTo(39 * MS, 8);
  });

  it.each([
    ['it was only a smallest delay', { source: 'smallest-delay' }],
    ['the path was silent for over five minutes', { atSeconds: -301 }],
    ['delays fall below it', { delaySeconds: BASE + 31 * MS }],
    ['the clocks may have wandered by a quarter of the waits', { ageSeconds: 11_000 }],
  ])('is dropped when %s', (_, changes) => expect(recalled(changes).base.source).toBe('smallest-delay'));

  it('is dropped when the ceiling moves, and yields to an empty queue', () => {
    const rising = range(1000, (i) => (i % 20 === 10 ? NaN : (40 + i / 30 + SHARES[i]) * MS));
    expect(recalled({}, pathOf(rising)).base.source).toBe('smallest-delay');
    expect(recalled({}, EMPTYING).base.source).toBe('empty-queue');
  });
});

it('gives the long wait, and the gap between probes whatever their fate', () => {
  expect(longWaitOf(waitsFrom(range(200)))).toBe(197);
  expect(meanGapOf(waitsFrom([NaN, 0, NaN, NaN, 0, 0]))).toBeCloseTo(0.01);
});

it('looks again only at a cluster that is wide beside a packet', () => {
  const flow = pathOf(SHARES.map((share, i) => (i % 2 ? 50 * MS : 6e-4) * share));
  const waits = waitsOf(flow, {});
  expect(secondLookAt(flow, {}, waits, BLIND_LINK)).toBeNull();
  expect(secondLookAt(flow, {}, waits, linkWith({ latticeStepSeconds: 3 * MS }))).toBeNull();
  expect(secondLookAt(flow, {}, waits, linkWith({ latticeStepSeconds: 2e-4 })).empty).toBeNull();
});
