import { describe, expect, it } from 'vitest';
import { atLeast, estimated, unknown } from '../../../src/estimate/figure.js';
import { carriedOf, meanCarriedOf } from '../../../src/estimate/load/carried.js';
import { offeredOverCarried } from '../../../src/estimate/load/cross-drops.js';
import { crossTrafficOf } from '../../../src/estimate/load/cross-traffic.js';
import { bucketOf } from '../../../src/estimate/load/token-bucket.js';
import { utilizationOf } from '../../../src/estimate/load/utilization.js';
import {
  BLIND_LINK,
  EMPTY,
  evenly,
  linkWith,
  MS,
  poissonFifo,
  RATE_BPS,
  range,
  uniforms,
  waitsFrom,
} from '../built.js';

const SHARES = uniforms(4000);
const PLAIN = { link: linkWith(), spacing: 'poisson', isQueueing: true, queueDropRate: 0 };
const UNSEEN = linkWith({ showsBusyLink: false, crossSizes: null });
const busyShare = ({ waits, times }, circumstances = {}, changes = {}) =>
  utilizationOf(waitsFrom(waits, times, changes), { ...PLAIN, ...circumstances }, RATE_BPS);
/** This share of the probes waits, evenly up to 2 ms. */
const waiting = (share) => ({
  waits: SHARES.map((draw, i) => (i % 20 < 20 * share ? (0.05 + 2 * draw) * MS : 0)),
});
/** A bucket of one packet takes that much off every wait. */
const shaped = ({ waits, times }) => ({ times, waits: waits.map((wait) => Math.max(wait - MS, 0)) });
const noisy = (seconds) => ({ empty: { centreSeconds: 0, bulkSeconds: seconds / 2, topSeconds: seconds } });

describe('the busy share', () => {
  it.each([0.3, 0.8])("of M/D/1 at load %d is that, and the probes' own 2 %", (load) => {
    const { value, low, high } = busyShare(poissonFifo(load), {}, { resolutionSeconds: 1e-6 });
    expect([low < load + 0.02, load + 0.02 < high, high - low < 0.1]).toEqual([true, true, true]);
    expect(value).toBeCloseTo(load + 0.02, 1.3);
  });

  it('counts a dropped probe as one that met a busy link', () => {
    expect(busyShare(waiting(0.5), { queueDropRate: 0.2 }).value).toBeCloseTo(0.6, 2);
  });

  it('goes by the first probe of each burst', () => {
    const bursts = {
      waits: range(4000, (i) => (i % 4) * 2 * MS),
      times: range(4000, (i) => 0.04 * (i >> 2) + 1e-5 * (i % 4)),
    };
    expect([busyShare(bursts, { spacing: 'bursty' }).value, busyShare(bursts).value]).toEqual([0, 0.75]);
  });

  it('under a standing queue is all, less what may hide at the bottom', () => {
    const standing = { waits: SHARES.map((share) => 0.1 * share) };
    expect(busyShare(standing, {}, { empty: null })).toMatchObject({
      value: 1,
      low: expect.closeTo(0.99, 2),
      high: 1,
    });
    const shallow = { waits: SHARES.map((share) => 4 * MS * share) };
    expect(busyShare(shallow, { link: UNSEEN }, { empty: null })).toMatchObject({
      status: 'at-least',
      value: expect.closeTo(0.75, 1.5),
    });
  });

  it('in noise is a bound, unless the link is nearly saturated', () => {
    expect(busyShare(waiting(0.5), {}, noisy(0.5 * MS))).toMatchObject({
      status: 'at-least',
      value: expect.closeTo(0.37, 1),
    });
    expect(busyShare(waiting(1), {}, noisy(0.5 * MS))).toMatchObject({ status: 'estimated', high: 1 });
  });

  it('beside another busy link is given only near saturation, where the idle share may be four times as large', () => {
    const plain = busyShare(waiting(0.95));
    const { value, low, high } = busyShare(waiting(0.95), { link: linkWith({ hasBusyNeighbour: true }) });
    expect([value, plain.low - low, high]).toEqual([expect.closeTo(0.95), expect.closeTo(0.15), 1]);
  });

  it('allows for a shaper on a real link', () => {
    const widthOf = (changes) =>
      ((figure) => figure.high - figure.value)(busyShare(waiting(0.5), {}, changes));
    // Nearly half of the waits are under a packet's time.
    expect(widthOf(noisy(1e-5)) - widthOf({ empty: { ...EMPTY, topSeconds: 1e-8 } })).toBeCloseTo(
      1.5 * 0.24,
      1.5,
    );
  });

  it('behind a bucket is made good near saturation, and is a bound under a light load', () => {
    expect(busyShare(shaped(poissonFifo(0.9))).value).toBeCloseTo(0.92, 1.3);
    expect(busyShare(shaped(poissonFifo(0.3)), { link: linkWith({ crossSizes: null }) }).reason).toContain(
      'token bucket',
    );
  });

  it.each([
    ['noise', waiting(0.5), { isQueueing: false }, { empty: null }],
    ['noise', waiting(0.5), { isQueueing: false }, noisy(MS)],
    ['noise', waiting(0.5), { isQueueing: false, link: linkWith({ kind: 'slotted' }) }, {}],
    ['noise', { waits: SHARES.map((share) => MS * share) }, { isQueueing: false }, noisy(0.1 * MS)],
    [
      '--base-delay',
      waiting(0.5),
      {},
      { empty: { centreSeconds: 2 * MS, bulkSeconds: 2 * MS, topSeconds: 2.001 * MS } },
    ],
    ['other busy links', waiting(0.5), { link: linkWith({ hasBusyNeighbour: true }) }, {}],
    ['other busy links', { waits: SHARES.map((share, i) => (i % 2) * MS * share ** 6) }, {}, {}],
  ])('is unknown, with a word on %s (%#)', (words, course, circumstances, changes) => {
    expect(busyShare(course, circumstances, changes)).toMatchObject({
      status: 'unknown',
      reason: expect.stringContaining(words),
    });
  });

  it('is only a bound where a shaper cannot be ruled out', () => {
    const longWaits = { waits: waiting(0.5).waits.map((wait) => 20 * wait) };
    expect(busyShare(longWaits)).toMatchObject({
      status: 'at-least',
      reason: expect.stringContaining('may be a shaper'),
    });
    expect(busyShare(waiting(0)).status).toBe('unknown');
    expect(busyShare(poissonFifo(0.001), {}, { resolutionSeconds: 1e-6 }).high).toBeLessThan(0.04);
  });

  it('is read from a sharp floor even if nothing else shows a queue', () => {
    expect(busyShare(waiting(0.25), { isQueueing: false }).value).toBeCloseTo(0.25, 2);
  });
});

it('sees a bucket where probes do not wait for each other', () => {
  const pairs = (count, secondWait, gapSeconds = 0.02 * MS) =>
    waitsFrom(
      range(2 * count, (i) => (i % 2) * secondWait),
      range(2 * count, (i) => (i >> 1) + (i % 2) * gapSeconds),
    );
  const shows = (waits) => bucketOf(waits, 1e-6, RATE_BPS);
  expect([pairs(3, 0), pairs(2, 0), pairs(9, 0.08 * MS), pairs(9, 0, 0.08 * MS)].map(shows)).toEqual([
    'shown',
    'untested',
    'absent',
    'untested',
  ]);
});

describe('carried traffic', () => {
  // 100 probes of 150 B a second are 120 kbit/s.
  const carried = (course, circumstances = {}, extraBps = 0, changes = {}) =>
    carriedOf(waitsFrom(course.waits, evenly(4000), changes), 40, { ...PLAIN, ...circumstances }, extraBps)
      .crossBps;

  it("is the busy time less the prober's own traffic", () => {
    expect(carried(waiting(0.5)).value).toBeCloseTo(6e6 - 120e3, -4);
    expect(carried(waiting(0.5)).value - carried(waiting(0.5), {}, 50e3).value).toBeCloseTo(50e3, 0);
    expect(carried(waiting(0.5), { spacing: 'periodic' }).value).toBeCloseTo(6e6 - 60e3, -4);
  });

  it('allows for a link that delivers a little less, and for what the queue stored', () => {
    const filling = carried({ waits: range(4000, (i) => 1 + i / 3999) });
    expect(filling.low / (0.99 * 12e6 - 120e3)).toBeCloseTo(1, 2.5);
    expect(filling.high).toBeCloseTo(1.0025 * 12e6 - 120e3 + 12e6 / 40, -2);
  });

  it('is a bound or unknown if the busy share is, and needs the capacity', () => {
    expect(carried(waiting(0.5), {}, 0, noisy(MS)).value).toBeCloseTo(
      busyShare(waiting(0.5), {}, noisy(MS)).value * 12e6 - 120e3,
      0,
    );
    expect(carried(waiting(0.5), { isQueueing: false }, 0, { empty: null }).status).toBe('unknown');
    expect(carried(waiting(0.5), { link: BLIND_LINK }).reason).toContain('--capacity');
  });

  it.each([
    [2, estimated(10, 0, 20), { status: 'estimated', value: 74, low: 64, high: 84 }],
    [2, unknown('Hidden.'), { status: 'estimated', value: 72, low: 64, high: 95 }],
    [2, atLeast(10, 'Hidden.'), { status: 'estimated', value: 74, low: 66, high: 95 }],
    [8, unknown('Hidden.'), { status: 'at-least', value: 40 }],
  ])('is averaged with %d idle seconds beside 8 loaded (%#)', (seconds, crossBps, expected) => {
    const mean = meanCarriedOf({ seconds, crossBps }, { seconds: 8, crossBps: estimated(90, 80, 100) }, 100);
    const rounded = Object.entries(mean).map(([name, value]) => [
      name,
      typeof value === 'number' ? Math.round(value) : value,
    ]);
    expect(Object.fromEntries(rounded)).toMatchObject(expected);
  });

  it('is no better than its loaded spells', () => {
    const meanWith = (crossBps) =>
      meanCarriedOf({ seconds: 5, crossBps: estimated(10, 10, 10) }, { seconds: 5, crossBps }, 100);
    expect([meanWith(atLeast(50, 'Bound.')), meanWith(unknown('Why.'))]).toEqual([
      atLeast(30, 'Bound.'),
      unknown('Why.'),
    ]);
  });
});

describe('offered traffic', () => {
  const factorOf = (waitMs, queueDropRate, queueLimit, changes = {}) =>
    offeredOverCarried(
      {
        waits: waitsFrom(range(100, () => waitMs * MS)),
        link: linkWith(),
        losses: { queueLimit },
        isLoaded: true,
        ...changes,
      },
      { cause: changes.cause ?? 'overflow', queueDropRate, lossRate: changes.lossRate ?? queueDropRate },
      changes.cause ? null : 50 * MS,
    );

  it('loses as the probes do, if the queue stays as full as that overload would keep it', () => {
    expect(factorOf(48, 0.2, 'packets')).toMatchObject({
      value: 1.25,
      low: 1.03,
      high: expect.closeTo(1.37),
    });
  });

  it("loses no more than TCP would, if it does not; but the interval reaches the probes' rate", () => {
    expect(factorOf(25, 0.2, 'packets')).toMatchObject({ value: 1.06, high: 1.25 });
  });

  it('loses more under a byte limit, which a probe passes while a packet does not', () => {
    expect(factorOf(49.5, 0.01, 'bytes').value).toBeGreaterThan(2);
    expect(factorOf(40, 0.01, 'bytes').value).toBeCloseTo(1 / 0.99, 6);
  });

  it('may hide under load though no probe is dropped', () => {
    expect(factorOf(25, 0, 'unknown', { cause: 'none' })).toMatchObject({ value: 1, low: 1, high: 1.06 });
    expect(factorOf(25, 0, 'unknown', { cause: 'random', lossRate: 0.2 }).high).toBeCloseTo(1.31);
    expect(factorOf(25, 0, 'unknown', { cause: 'random', lossRate: 0.2, isLoaded: false }).high).toBe(1);
  });
});

it('derives the offered and available rates and the mean packet from the carried traffic', () => {
  const sight = {
    waits: waitsFrom(range(101, () => 0)),
    link: linkWith({ capacity: estimated(12e6, 11e6, 13e6) }),
  };
  const traffic = crossTrafficOf(sight, estimated(6e6, 4.4e6, 7.8e6), estimated(1.2, 1.1, 1.3));
  expect(traffic.crossOfferedBps.value).toBeCloseTo(7.2e6);
  // The link is 40 to 60 % busy.
  expect(traffic.availableBps).toMatchObject({
    value: 6e6,
    low: expect.closeTo(4.4e6),
    high: expect.closeTo(7.8e6),
  });
  // 600 packets of 1,500 B and 100 probes of 150 B a second.
  expect(traffic.meanPacketBytes.value).toBeCloseTo(915_000 / 700);
  expect(traffic.meanPacketBytes.high / traffic.meanPacketBytes.value).toBeCloseTo(1.005, 3);
  const bound = crossTrafficOf(sight, atLeast(1e6, 'Bound.'), estimated(1, 1, 1));
  expect([bound.crossOfferedBps, bound.availableBps]).toEqual([atLeast(1e6, 'Bound.'), unknown('Bound.')]);
});
