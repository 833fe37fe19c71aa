import { describe, expect, it } from 'vitest';
import { bufferBoundsOf } from '../../../src/estimate/buffer/bounds.js';
import { bufferAtLosses, bufferAtTurns, withBytes } from '../../../src/estimate/buffer/buffer.js';
import {
  ceilingPackets,
  countedBacklog,
  countsScatter,
  neighbourBacklog,
} from '../../../src/estimate/buffer/ceiling.js';
import { Occupancy } from '../../../src/estimate/buffer/occupancy.js';
import { queueLimitOf } from '../../../src/estimate/buffer/queue-limit.js';
import { estimated } from '../../../src/estimate/figure.js';
import { lossRunsOf, nearestTo } from '../../../src/estimate/losses/loss-runs.js';
import {
  afterIdle,
  evenly,
  fifoWaits,
  limitOf,
  linkWith,
  MS,
  poissonFifo,
  poissonTimes,
  RATE_BPS,
  range,
  sightOf,
  uniforms,
  waitsFrom,
} from '../built.js';

const SHARES = uniforms(8000);
const occupancyOf = (waits, sizes = linkWith().crossSizes) => new Occupancy(waits, sizes, RATE_BPS / 8);

/** A Poisson load through a limit, with the mean backlog that the dropped probes met. */
function overflowing(isFull, { load = 1.02, ...queue } = {}) {
  const met = [];
  const drops = (held, wait, bytes) => isFull(held, wait, bytes) && (bytes !== 150 || met.push(wait) > 0);
  const course = poissonFifo(load, { count: 8000, drops, ...queue });
  const waits = waitsFrom(course.waits, course.times);
  return {
    course,
    waits,
    runs: lossRunsOf(waits.probes, waits),
    metSeconds: met.reduce((sum, wait) => sum + wait) / met.length,
  };
}
const PACKETS = overflowing(limitOf(25));
const BYTES = overflowing((_, wait, bytes) => wait + (8 * bytes) / RATE_BPS > 25 * MS, { load: 1.15 });

function expectHolds(figure, truth, widthShare) {
  expect(figure.status).toBe('estimated');
  expect([figure.low <= truth, truth <= figure.high]).toEqual([true, true]);
  expect((figure.high - figure.low) / truth).toBeLessThan(widthShare);
}

describe('the count of packets', () => {
  it('is what each probe found, itself included', () => {
    const found = [];
    const { waits, times } = poissonFifo(0.95, {
      count: 500,
      drops: (held, _, bytes) => bytes === 150 && found.push(held + 1) < 0,
    });
    const { packets, isDisturbed } = occupancyOf(waitsFrom(waits, times));
    expect([...packets]).toEqual(found);
    expect(isDisturbed.filter((flag, i) => flag && found[i] > 15).length).toBeLessThan(5);
  });

  it('notes a stall in the queue, and the probes that left', () => {
    const { isDisturbed, probesLeft } = occupancyOf(
      waitsFrom(
        [5, 5.1, 5.7, 5.8, 2].map((ms) => ms * MS),
        [0, MS, 2 * MS, 3 * MS, 20.9 * MS],
      ),
    );
    expect([[...isDisturbed].slice(1, 4), [...probesLeft]]).toEqual([
      [0, 1, 1],
      [0, 0, 0, 0, 4],
    ]);
  });

  it('allows for a long packet being the likelier one in service', () => {
    const sizes = {
      sizes: [
        { bytes: 500, share: 0.5 },
        { bytes: 1500, share: 0.5 },
      ],
      meanBytes: 1000,
      packetsIn: null,
    };
    // 4 ms are 6 mean packets; (1 + 0.25) / 2 of the first is left, and the probe counts too.
    expect(occupancyOf(waitsFrom([4 * MS]), sizes).packets[0]).toBeCloseTo(6 + (1 - 0.625) + 1, 3);
  });
});

it('tells what the queue counts', () => {
  const limitIn = ({ runs, waits }, areClose = true) =>
    queueLimitOf({ ...nearestTo(runs, waits), areClose }, waits, occupancyOf(waits));
  expect([limitIn(PACKETS), limitIn(BYTES), limitIn(PACKETS, false)]).toEqual([
    'packets',
    'bytes',
    'unknown',
  ]);
});

describe('the ceiling', () => {
  const { runs, waits, metSeconds } = PACKETS;
  const occupancy = occupancyOf(waits);

  it('is the limit in packets, counted or not', () => {
    expect(ceilingPackets(runs, waits, occupancy)).toEqual({ value: 25, margin: 0 });
    const { value, margin } = ceilingPackets(runs, waits, { ...occupancy, isCounted: false });
    expect([Math.abs(value - 25) < margin + 0.5, margin < 1.5]).toEqual([true, true]);
    expect(countsScatter(runs, waits, occupancy)).toBe(false);
    expect(
      countsScatter(runs, waits, { packets: occupancy.packets.map((count, i) => count * (0.5 + SHARES[i])) }),
    ).toBe(true);
  });

  it('gives the backlog at the losses, from the count or from the neighbours', () => {
    expectHolds(countedBacklog(runs, occupancy, { value: 25, margin: 0 }), metSeconds, 0.07);
    expect(countedBacklog(runs, occupancy, { value: 25, margin: 0 }).value).toBeCloseTo(metSeconds, 4);
    expectHolds(neighbourBacklog(runs, waits, 0.1 * MS), metSeconds, 0.15);
  });

  it.each([
    [10, 0.3],
    [100, 0.15],
  ])('is found by probes %d ms apart', (gapMs, widthShare) => {
    const times = evenly(3000, 1.0137 * gapMs * MS);
    const even = waitsFrom(
      fifoWaits(times, poissonTimes(3200 * gapMs, MS / 1.05), { drops: limitOf(25) }),
      times,
    );
    const evenRuns = lossRunsOf(even.probes, even);
    expectHolds(neighbourBacklog(evenRuns, even, 0.1 * MS), gapMs === 10 ? 22.7 * MS : 24.3 * MS, widthShare);
    expect(ceilingPackets(evenRuns, even, occupancyOf(even)).value).toBe(25);
  });
});

describe('the figures', () => {
  it('of a packet limit are a time, its bytes and the count', () => {
    const figures = bufferAtLosses(sightOf(PACKETS.course));
    expectHolds(figures.bufferSeconds, PACKETS.metSeconds, 0.07);
    expectHolds(figures.bufferBytes, (PACKETS.metSeconds * RATE_BPS) / 8, 0.08);
    expect(figures).toMatchObject({ queueLimit: 'packets', bufferPackets: { value: 25, low: 25, high: 25 } });
  });

  it('of a byte limit have no count', () => {
    const figures = bufferAtLosses(sightOf(BYTES.course, { baseDelaySeconds: 0.01 }));
    expectHolds(figures.bufferSeconds, BYTES.metSeconds, 0.1);
    expect(figures.bufferPackets.reason).toContain('counts bytes');
  });

  it('on a varying link are level in bytes, and loose in time', () => {
    const { course, metSeconds } = overflowing(limitOf(60), {
      load: 1.2,
      rateAt: (at) => 10e6 * (1 + 0.3 * Math.sin(at / 2)),
    });
    const { bufferSeconds, bufferBytes, bufferPackets } = bufferAtLosses(
      sightOf(course, { baseDelaySeconds: 0.01 }),
    );
    expectHolds(bufferSeconds, metSeconds, 0.7);
    expect(bufferSeconds.high / bufferSeconds.value).toBeGreaterThan(1.15);
    // One packet in seven is a probe.
    expectHolds(bufferBytes, 60 * (1500 - 1350 / 7), 0.3);
    expect(bufferPackets.reason).toContain('unsteady');
  });

  it("of a sawtooth are the mean of its turns, with Student's interval and 3 % more", () => {
    const waits = range(600, (i) => [100, 102, 104][Math.floor(i / 200)] * MS * (0.5 + (i % 200) / 398));
    const sight = sightOf(afterIdle({ waits }));
    const { bufferSeconds } = bufferAtTurns(sight, [199, 399, 599]);
    expect(bufferSeconds.value).toBeCloseTo(102 * MS, 5);
    expect((bufferSeconds.high - bufferSeconds.value) / MS).toBeCloseTo(
      (4.303 * 2) / Math.sqrt(3) + 0.03 * 102,
      0,
    );
  });

  it("carry the base delay's error, and are bounds if it is not known", () => {
    const [seconds, packets] = [estimated(0.1, 0.09, 0.11), estimated(10, 9, 11)];
    const withWaits = (changes) =>
      withBytes({ waits: waitsFrom([0], [0], changes), link: linkWith() }, seconds, packets);
    const { bufferSeconds, bufferBytes } = withWaits({ baseMarginSeconds: 0.005, resolutionSeconds: 0.002 });
    expect([bufferSeconds.low, bufferSeconds.high, bufferBytes.value]).toEqual([
      expect.closeTo(0.084, 6),
      expect.closeTo(0.116, 6),
      150_000,
    ]);
    expect(withWaits({ baseAdvice: 'Standing.' }).bufferPackets).toMatchObject({
      status: 'at-least',
      value: 9,
    });
  });
});

describe('bounds', () => {
  const LIGHT = poissonFifo(0.6);

  it('are the longest queue that was seen', () => {
    const { bufferSeconds, bufferPackets } = bufferBoundsOf(sightOf(LIGHT), 'none');
    expect(bufferSeconds).toMatchObject({
      status: 'at-least',
      value: expect.closeTo(Math.max(...LIGHT.waits), 6),
    });
    expect(bufferPackets.value).toBeGreaterThanOrEqual(Math.ceil(Math.max(...LIGHT.waits) / MS) + 1);
    expect(bufferBoundsOf(sightOf(LIGHT), 'random').bufferSeconds.reason).toContain('not overflows');
  });

  it('stay below the mean backlog of what may have been overflows', () => {
    const { value } = bufferBoundsOf(sightOf(PACKETS.course), 'unclear').bufferSeconds;
    expect(value / PACKETS.metSeconds).toBeGreaterThan(0.85);
    expect(value).toBeLessThan(PACKETS.metSeconds);
  });

  it.each([
    ['hardly ever met', poissonFifo(0.03), {}],
    ["radio's", { waits: SHARES.map((share) => 0.02 * share) }, {}],
    ["sender's own jitter", { waits: SHARES.map((share) => 0.02 * share) }, { sendTimes: 'inferred' }],
  ])('are withheld with the words "%s"', (words, course, traits) => {
    expect(bufferBoundsOf(sightOf(course, {}, traits), 'none').bufferSeconds).toMatchObject({
      status: 'unknown',
      reason: expect.stringContaining(words),
    });
  });
});
