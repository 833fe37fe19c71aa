import { describe, expect, it } from 'vitest';
import { estimated, unknown } from '../../../src/estimate/figure.js';
import { busyGapsOf } from '../../../src/estimate/link/busy-gaps.js';
import { fullPacketSeconds, linkOf } from '../../../src/estimate/link/link.js';
import { burstsOf } from '../../../src/estimate/link/slots.js';
import { backlogsOf, varyingRateOf } from '../../../src/estimate/link/varying-rate.js';
import { PLAIN_TRAITS } from '../../../src/probes/flow.js';
import {
  evenly,
  fifoWaits,
  limitOf,
  MS,
  poissonFifo,
  poissonTimes,
  RATE_BPS,
  range,
  uniforms,
  waitsFrom,
} from '../built.js';

const SHARES = uniforms(20_000);
const waitsOf = ({ waits, times }, changes) => waitsFrom(waits, times, changes);
const BUSY = poissonFifo(1.05, { drops: limitOf(80) });
const linkFrom = (waits, options = {}, { traits, ...context } = {}) =>
  linkOf(waits, { traits: { ...PLAIN_TRAITS, ...traits }, spacing: 'poisson', ...context }, options);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

/** A full queue whose rate swings by this share about 8 Mbit/s, every ten seconds. */
function swinging(share) {
  const rateAt = (at) => 8e6 * (1 + share * Math.sin((Math.PI * at) / 5));
  // The load follows the rate, as TCP's does.
  const cross = [0];
  while (cross.at(-1) < 41) cross.push(cross.at(-1) + (8 * 1500) / rateAt(cross.at(-1)));
  const times = poissonTimes(8000, 5 * MS);
  return waitsFrom(fifoWaits(times, cross, { drops: limitOf(60), rateAt }), times);
}

/** What the link has served is delivered at the ends of slots of 2 to 6 ms. */
function bunched({ waits, times }) {
  let [slotEnd, slot] = [0, 0];
  const delayed = waits.map((wait, i) => {
    while (slotEnd < times[i] + wait) slotEnd += (2 + 4 * SHARES[slot++]) * MS;
    return wait + (slotEnd - times[i] - wait);
  });
  return waitsFrom(delayed, times);
}

/** Cross packets come four at a time, and each lot brings a pause of its own. */
function paced(pauseBytes) {
  const times = poissonTimes(3000, 5 * MS);
  const sizes = SHARES.map((share) => 6000 + pauseBytes * share);
  return waitsFrom(fifoWaits(times, evenly(4000, 4 * MS), { sizes, drops: limitOf(40) }), times, {
    resolutionSeconds: 1e-7,
  });
}

describe('a varying rate', () => {
  it('has its mean over time, and gives a level ceiling', () => {
    const waits = swinging(0.4);
    const curve = varyingRateOf(waits);
    expect(curve.meanBps.value / 8e6).toBeCloseTo(1, 1.3);
    expect((curve.meanBps.high - curve.meanBps.value) / 8e6).toBeCloseTo(0.05, 1.5);
    const spread = (values) => values.toSorted().at(-100) / values.toSorted()[values.length >> 1];
    expect(spread(waits.waitSeconds)).toBeGreaterThan(1.3);
    expect(spread(backlogsOf(waits, curve))).toBeLessThan(1.2);
  });

  it('is not read into a steady link, a slight swing or noise', () => {
    expect(varyingRateOf(waitsOf(BUSY))).toBeNull();
    expect(varyingRateOf(swinging(0.03))).toBeNull();
    expect(
      varyingRateOf(
        waitsFrom(
          BUSY.waits.map((wait, i) => wait + 2e-5 * SHARES[i]),
          BUSY.times,
        ),
      ),
    ).toBeNull();
  });

  it("is not read from a sender's changing gaps on a fast link", () => {
    const times = [0];
    for (let i = 1; i < 3000; i++)
      times.push(times[i - 1] + (i % 2 ? 20 : 0.4 + 0.2 * Math.sin(i / 200)) * MS);
    expect(
      varyingRateOf(
        waitsFrom(
          range(3000, () => 0.03),
          times,
        ),
      ),
    ).toBeNull();
  });

  it('turns a wait into the work done meanwhile', () => {
    const curve = { atSeconds: new Float64Array([0, 10, 20]), workSeconds: new Float64Array([0, 5, 20]) };
    expect([...backlogsOf(waitsFrom([2, 2, 2, 2], [1, 9, 12, 25]), curve)]).toEqual([1, 2, 3, 3]);
  });
});

it.each([
  ['bunched', bunched(BUSY)],
  ['paced', paced(900)],
  [null, paced(0)],
  [null, waitsOf(BUSY)],
  [
    null,
    waitsOf(poissonFifo(1.05, { drops: limitOf(200), sizes: SHARES.map((share) => 64 + 1400 * share) })),
  ],
])('finds bursts to be %s (%#)', (kind, waits) =>
  expect(burstsOf(busyGapsOf(waits), 150, null, null)).toBe(kind),
);

describe('the link', () => {
  const IDLE = waitsFrom(range(500, () => 0));

  it('is constant, with its rate and its packets', () => {
    const link = linkFrom(waitsOf(BUSY));
    expect(link).toMatchObject({
      kind: 'constant',
      showsBusyLink: true,
      hasBusyNeighbour: false,
      curve: null,
      warnings: [],
    });
    expect(link.capacity.value).toBeCloseTo(RATE_BPS, -2);
    expect(link.crossSizes.meanBytes).toBe(1500);
    expect(fullPacketSeconds(link)).toBeCloseTo((1514 / 1500) * MS, 7);
  });

  it('is varying, which evenly spaced probes cannot show', () => {
    expect(linkFrom(swinging(0.4))).toMatchObject({
      kind: 'varying',
      crossSizes: null,
      capacity: { status: 'estimated' },
    });
    expect(linkFrom(swinging(0.4), {}, { spacing: 'periodic' }).curve).toBeNull();
  });

  it('is slotted: with no rate if bunched, and a loose one if paced', () => {
    expect(linkFrom(bunched(BUSY))).toMatchObject({ kind: 'slotted', capacity: { status: 'unknown' } });
    const { kind, capacity } = linkFrom(paced(900));
    expect([kind, (capacity.low / RATE_BPS).toFixed(1)]).toEqual(['slotted', '0.8']);
  });

  it.each([
    ['slotted', 0.01, false, 'shared'],
    ['unknown', 0.01, true, 'shared'],
    ['unknown', 0.01, false, 'separate'],
    ['unknown', 1e-4, false, 'shared'],
  ])('is %s on a tick of %d s (kept by the sender: %s; %s clocks)', (kind, seconds, isSendersToo, clocks) => {
    expect(linkFrom({ ...IDLE, tick: { seconds, isSendersToo } }, {}, { traits: { clocks } }).kind).toBe(
      kind,
    );
  });

  it('is unknown when idle, or with no send times', () => {
    expect(linkFrom(IDLE)).toMatchObject({
      kind: 'unknown',
      showsBusyLink: false,
      capacity: { status: 'unknown' },
    });
    expect(fullPacketSeconds(linkFrom(IDLE))).toBeNull();
    expect(linkFrom(waitsOf(BUSY), {}, { traits: { sendTimes: 'nominal' } }).capacity.reason).toContain(
      'no send times',
    );
  });

  it("takes the user's capacity and packet size, and says if the probes disagree", () => {
    expect(linkFrom(waitsOf(BUSY), { capacityBps: 11e6 })).toMatchObject({
      capacity: { status: 'given', value: 11e6 },
      warnings: [],
    });
    expect(codesOf(linkFrom(waitsOf(BUSY), { capacityBps: 10e6 }))).toEqual(['capacity-mismatch']);
    expect(linkFrom(IDLE, { capacityBps: RATE_BPS, packetBytes: 1000 }).crossSizes.sizes).toEqual([]);
  });

  it('was seen busy if its packets, their sizes or a rate show', () => {
    const sizeless = waitsOf(BUSY, { typicalBytes: 0 });
    expect(linkFrom(sizeless)).toMatchObject({
      kind: 'constant',
      capacity: { value: null },
      showsBusyLink: true,
    });
    expect(linkFrom(swinging(0.4))).toMatchObject({ crossSizes: null, showsBusyLink: true });
    expect(linkFrom(bunched(BUSY)).showsBusyLink).toBe(false);
    expect(linkFrom(IDLE, { capacityBps: RATE_BPS, packetBytes: 1000 }).showsBusyLink).toBe(false);
  });

  it.each([
    [/about 12(\.0)? Mbit\/s, not the capacity given/, waitsOf(BUSY), { capacityBps: 5e6 }],
    [
      /no longer runs at the 5(\.00)? Mbit\/s/,
      waitsOf(BUSY),
      { rememberedCapacity: estimated(5e6, 5e6, 5e6) },
    ],
    [/the one seen earlier is used/, IDLE, { rememberedCapacity: estimated(5e6, 5e6, 5e6) }],
  ])('warns in words that match %s', (words, waits, options) => {
    expect(linkFrom(waits, options).warnings).toMatchObject([{ message: expect.stringMatching(words) }]);
  });

  it('takes no offence at a given capacity inside a wide interval', () => {
    const pairCapacity = estimated(13e6, 9e6, 17e6);
    expect(
      [9.5e6, 16.5e6, 8e6, 18e6].map(
        (capacityBps) => linkFrom(IDLE, { capacityBps }, { pairCapacity }).warnings.length,
      ),
    ).toEqual([0, 0, 1, 1]);
  });

  it('prefers close pairs, unless its pace is unsteady', () => {
    const pairCapacity = estimated(13e6, 12e6, 14e6);
    expect(linkFrom(IDLE, {}, { pairCapacity })).toMatchObject({ kind: 'constant', capacity: pairCapacity });
    expect(linkFrom(swinging(0.4), {}, { pairCapacity }).capacity.value).toBeLessThan(9e6);
    expect(linkFrom(bunched(BUSY), {}, { pairCapacity }).capacity.status).toBe('unknown');
    expect(linkFrom(waitsOf(BUSY), {}, { pairCapacity: unknown('Too few.') }).capacity.status).toBe(
      'estimated',
    );
  });

  it('remembers a capacity until the probes contradict it', () => {
    const remembering = (waits, bps) => linkFrom(waits, { rememberedCapacity: estimated(bps, bps, bps) });
    expect([remembering(IDLE, 5e6).capacity.value, codesOf(remembering(IDLE, 5e6))]).toEqual([
      5e6,
      ['capacity-remembered'],
    ]);
    expect(codesOf(remembering(waitsOf(BUSY), 12.1e6))).toEqual([]);
    expect(remembering(waitsOf(BUSY), 5e6)).toMatchObject({
      capacity: { value: expect.closeTo(RATE_BPS, -2) },
      warnings: [{ code: 'capacity-changed' }],
    });
    // Probes of no known size show a packet of 1 ms, which at 100 Mbit/s would be 12.5 kB.
    const sizeless = waitsOf(BUSY, { typicalBytes: 0 });
    expect([1e8, RATE_BPS].map((bps) => codesOf(remembering(sizeless, bps)))).toEqual([
      ['capacity-changed'],
      ['capacity-remembered'],
    ]);
    expect(linkFrom(IDLE, { rememberedCapacity: unknown('Never seen.') }).warnings).toEqual([]);
  });
});
