import { describe, expect, it } from 'vitest';
import {
  busySpans,
  busySteps,
  departuresOf,
  totalOf,
} from '../../../src/estimate/own-load/link/departures.js';
import { lineRateOf } from '../../../src/estimate/own-load/link/line-rate.js';
import { ownShareOf } from '../../../src/estimate/own-load/link/other-traffic.js';
import { servedRateOf } from '../../../src/estimate/own-load/link/served-rate.js';
import { serviceOf, type Sharing } from '../../../src/estimate/own-load/link/service.js';
import { shaperBucketOf } from '../../../src/estimate/own-load/link/shaper-bucket.js';
import {
  departuresFrom,
  inMs,
  loadFrom,
  LOST,
  paced,
  range,
  SERVICE,
  throughQueue,
  UNTIMED,
  type Row,
} from './loads.js';

/** A step of one packet, by the ms that it took to leave and to be sent. */
const step = (leftMs: number, sentMs: number, aheadMs = 50) => ({
  bytes: 1000,
  leftSeconds: leftMs / 1000,
  sentSeconds: sentMs / 1000,
  aheadSeconds: aheadMs / 1000,
  packet: 0,
});
/** Evenly spread over ±1, in no order. */
const wobble = (k: number) => 2 * ((k * 0.618034) % 1) - 1;

describe('departures', () => {
  it('carry the untimed packets before them, and not the lost', () => {
    const { index, bytes, leftSeconds } = departuresFrom([
      [0, 10],
      [1, UNTIMED],
      [2, LOST],
      [3, 11],
    ]);
    expect([[...index], [...bytes], inMs(leftSeconds)]).toEqual([
      [0, 3],
      [1000, 2000],
      [10, 14],
    ]);
  });

  it('leave out a late acknowledgement in one queue, and are sorted in several', () => {
    const load = loadFrom([
      [0, 10],
      [2, 50],
      [4, 10],
    ]);
    expect([...departuresOf(load, false).index]).toEqual([0, 2]);
    expect([...departuresOf(load, true).index]).toEqual([0, 2, 1]);
  });

  it('are busy while the next packet was already waiting, by more than the noise', () => {
    expect([
      ...departuresFrom([
        [0, 10],
        [2, 10],
        [11.5, 3],
        [50, 0],
      ]).busy,
    ]).toEqual([0, 1, 0, 0]);
  });

  it('are not busy in the burst that opens a spell', () => {
    expect([
      ...departuresFrom([
        [0, 5],
        [0, 5],
        [0, 7],
        [0, 7],
      ]).busy,
    ]).toEqual([0, 0, 1, 1]);
  });

  it('pool into spans of a least time and size', () => {
    const departures = departuresFrom(paced(11, 1).map((sent): Row => [sent, 20 + sent]));
    expect(busySpans(departures, 0.005, 0).map(({ bytes }) => bytes)).toEqual([3000, 3000, 3000]);
    const total = totalOf(busySpans(departures, 0, 4000));
    expect([total.bytes, ...inMs([total.leftSeconds, total.sentSeconds])]).toEqual([8000, 16, 8]);
    const { leftSeconds, sentSeconds, aheadSeconds, packet } = busySteps(departures)[1];
    expect([packet, ...inMs([leftSeconds, sentSeconds, aheadSeconds])]).toEqual([2, 2, 1, 20]);
  });
});

describe('the line rate', () => {
  const pairsAmongOthers = range(240).map((k) => (k % 2 ? step(1, 0) : step(3 + wobble(k), 4)));

  it('is the pace of the steps that nothing got into', () => {
    expect(lineRateOf(pairsAmongOthers, 5e5, false)).toBeCloseTo(1e6, 0);
  });

  it('is the top of a blurred peak, and not its fast flank', () => {
    const steps = range(600).map((k) => step(1 + 0.01 * (wobble(k) + wobble(k * k)), 1));
    expect(lineRateOf(steps, 1e6, false)! / 1e6).toBeCloseTo(1, 2);
  });

  it('needs no packets sent together while other traffic is light', () => {
    expect(
      lineRateOf(
        range(240).map((k) => step(k % 3 ? 1.1 : 1, 1.07)),
        9.4e5,
        false,
      ),
    ).toBeCloseTo(1e6, 0);
    expect(
      lineRateOf(
        range(240).map((k) => step(k % 3 ? 2 : 1, 1.67)),
        6e5,
        false,
      ),
    ).toBeNull();
  });

  it('is not the pace within bursts, which pause between packets sent together', () => {
    const bursts = range(240).map((k) => step(k % 3 ? 0.1 : 2.8, k % 2 ? 0 : 2));
    expect(lineRateOf(bursts, 1e6, false)).toBeNull();
    expect(lineRateOf(bursts, 1e6, true)).toBeNull();
  });

  it('ignores the send times under fair queueing', () => {
    const turns = range(240).map((k) => step(k % 3 ? 1 : 2, k % 2 ? 0 : 2.67));
    expect(lineRateOf(turns, 7.5e5, true)).toBeCloseTo(1e6, 0);
    expect(lineRateOf(turns, 7.5e5, false)).toBeNull();
  });

  it.each([
    ['holds for only half the trace', range(240).map((k) => step(k < 120 ? 1 : 1.1, 1)), 9.5e5],
    ['has many faster steps', range(240).map((k) => step(k % 2 ? 1 : 0.5 + 0.45 * wobble(k), 1)), 1e6],
    ['is slower than what was served', range(240).map(() => step(1, 1)), 1.05e6],
    ['rests on a handful of steps', range(7).map(() => step(1, 1)), 1e6],
  ])('is no peak that %s', (_, steps, servedRate) => {
    expect(lineRateOf(steps, servedRate, false)).toBeNull();
  });
});

describe("the load's own share", () => {
  const pairs = (closeMs: number, apartMs: number, aheadMs?: number, noiseMs = 0.3) =>
    range(480).map((k) =>
      step((k % 2 ? closeMs : apartMs) + noiseMs * wobble(k * k), k % 2 ? 0 : 3, aheadMs),
    );

  it('is the pace of packets sent together over that of all', () => {
    const { share, margin } = ownShareOf(pairs(1, 3))!;
    expect(share).toBeCloseTo(0.5, 1);
    expect(margin).toBeLessThan(0.05);
  });

  it('is 1 where the difference may be chance', () => {
    expect(ownShareOf(pairs(0.98, 1.02, 50, 0.9))!.share).toBe(1);
  });

  it('is not read from bursts that pass whole, short waits, or packets all sent apart', () => {
    expect(ownShareOf(pairs(0.3, 4))).toBeNull();
    expect(ownShareOf(pairs(1, 3, 8))).toBeNull();
    expect(ownShareOf(range(480).map(() => step(1, 0.2)))).toBeNull();
  });
});

describe('the served rate', () => {
  const servedAt = (packetMs: (atMs: number) => number, count = 3000) =>
    servedRateOf(departuresFrom(throughQueue(paced(count, 0.3), { packetMs })), 1000);

  it('is constant on a plain link, whatever one span did', () => {
    const served = servedAt((at) => (at > 1010 && at < 1250 ? 1.5 : 1))!;
    expect(served.kind).toBe('constant');
    expect(served.rate / 1e6).toBeCloseTo(1, 2);
    expect(served.rateMargin).toBeLessThan(1e4);
  });

  it('is the mean over time where it varies', () => {
    // 3000 packets take three whole periods of this rate.
    const served = servedAt(
      (at) => 1 / (1 + 0.5 * Math.sin((2 * Math.PI * at) / 1000) + 0.1 * Math.sin(at / 160)),
    )!;
    expect(served.kind).toBe('varying');
    expect(Math.abs(served.rate - 1e6)).toBeLessThan(5e4);
    expect(served.rateMargin).toBeGreaterThan(1e5);
    expect(served.rateMargin).toBeLessThan(4e5);
  });

  it("is a shaper's own once its bucket is spent", () => {
    const served = servedAt((at) => (at < 1500 ? 0.5 : 1), 4400)!;
    expect(served.kind).toBe('constant');
    expect(served.rate / 1e6).toBeCloseTo(1, 2);
  });

  it('has no kind after less than a second, and no value after a few packets', () => {
    expect(servedAt(() => 1, 900)!.kind).toBe('unknown');
    expect(servedAt(() => 1, 14)).toBeNull();
  });
});

describe('the service', () => {
  function serviceFrom(rows: Row[], sharing: Sharing = 'shared', isClocked = false) {
    const load = loadFrom(rows, { isClocked });
    const departures = departuresOf(load, sharing === 'each');
    return serviceOf(load, departures, servedRateOf(departures, 1000)!, sharing);
  }
  const inSlots = (slotMs: number) =>
    throughQueue(paced(1000, 1.6, 0, 2)).map(([sent, wait]): Row => [
      sent,
      slotMs * Math.ceil((sent + wait + 0.01) / slotMs) - sent,
    ]);
  /** Each pair has 2 ms of other traffic before it. */
  const amongOthers = (noiseMs: number) =>
    paced(500, 3, 0, 2).map((sent, i): Row => [sent, 20 + 2 * i - (i % 2) - sent + noiseMs * wobble(i * i)]);

  it("counts other traffic in the link's rate, with a margin for framing", () => {
    const service = serviceFrom(amongOthers(0));
    expect(service).toMatchObject({ kind: 'constant', seesOthers: true });
    expect(
      [service.rate, service.rateMargin, service.ownRate].map((rate) => Math.round(rate / 1000)),
    ).toEqual([1000, 16, 500]);
  });

  it('does so by means where timestamps are noisy, but not behind a fair queue', () => {
    const { rate, rateMargin, seesOthers } = serviceFrom(amongOthers(0.3), 'shared', true);
    expect(seesOthers).toBe(true);
    expect(Math.abs(rate - 1e6)).toBeLessThan(rateMargin);
    expect(rateMargin).toBeLessThan(6e4);
    const fair = serviceFrom(amongOthers(0.3), 'own');
    expect([fair.seesOthers, Math.round(fair.rate / 1e4)]).toEqual([false, 50]);
  });

  it('is slotted from bursts of three packets on', () => {
    const slotted = serviceFrom(inSlots(5));
    expect([slotted.kind, ...inMs([slotted.burstSeconds]), Math.round(slotted.rate / 1e4)]).toEqual([
      'slotted',
      5,
      100,
    ]);
    expect(serviceFrom(inSlots(2)).kind).toBe('constant');
  });

  it("does not trust a clocked sender's bursts on a slotted link", () => {
    expect([false, true].map((isClocked) => serviceFrom(inSlots(5), 'shared', isClocked).seesOthers)).toEqual(
      [true, false],
    );
  });

  it('is not slotted merely because acknowledgements are stretched', () => {
    const rows = throughQueue(paced(2000, 0.8)).map(([sent, wait], i): Row => [sent, i % 8 ? UNTIMED : wait]);
    expect(serviceFrom(rows)).toMatchObject({ kind: 'constant', burstSeconds: expect.closeTo(0.001, 6) });
  });
});

describe("a shaper's bucket", () => {
  const bucketAfter = (sentMs: number[], bucketMs: number) =>
    shaperBucketOf(loadFrom(throughQueue(sentMs, { bucketMs, limitMs: 30 })), SERVICE);

  it('is what got ahead of the rate, however long the idle time before', () => {
    const { depthBytes, marginBytes } = bucketAfter([...paced(20, 50), ...paced(1000, 0.5, 1000)], 100)!;
    expect(Math.abs(depthBytes - 100_000)).toBeLessThan(1500);
    expect(marginBytes).toBeCloseTo(3000, -2);
  });

  it('is not a few packets, nor an error of 5 % in the rate', () => {
    expect(bucketAfter(paced(1000, 0.5), 10)).toBeNull();
    expect(shaperBucketOf(loadFrom(paced(3000, 0.95).map((sent): Row => [sent, 0])), SERVICE)).toBeNull();
  });
});
