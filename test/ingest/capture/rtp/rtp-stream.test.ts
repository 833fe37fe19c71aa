import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../../src/numerics/random.js';
import { summarizeFlow } from '../../../../src/probes/flow.js';
import { at } from '../support/files.js';
import {
  arrivals,
  delays,
  departures,
  hasArrived,
  journeys,
  voice,
  voicePayload,
  type Journey,
} from '../support/journeys.js';
import { join, rtp, u16, udp } from '../support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';

const truth = journeys(1200);
const waits = aboveLeast(delays(truth));
const atRate =
  (hz: number, type = 96) =>
  ({ index, sent }: Journey) =>
    udp(rtp(index, Math.round(sent * hz), { type }));

describe('sequence numbers', () => {
  it('gives each loss and wait through a wrap of both counters', () => {
    const flow = onlyFlow(read(arrivals(truth, voice)));
    expect(flow).toMatchObject({
      id: 'rtp-1234abcd',
      kind: 'rtp',
      warnings: [],
      traits: { sendTimes: 'inferred', delay: 'one-way' },
    });
    expectDelays(delaysOf(flow), waits);
    const { sentSeconds } = flow.probes;
    expectDelays(
      Array.from(sentSeconds, (seconds) => seconds - sentSeconds[0]),
      truth.map(({ sent }) => sent),
    );
  });

  it('counts the same whatever is reordered or copied', () => {
    const fate = fc.record({ late: fc.nat(10), copies: fc.nat(2) });
    const countsTruly = (fates) => {
      const opening = [1, 1, 1].map((copies) => ({ late: 0, copies }));
      const all = [{ late: 8, copies: 1 }, ...opening, ...fates, { late: 0, copies: 1 }];
      const frames = all.flatMap(({ late, copies }, index) =>
        Array.from({ length: copies }, (_, copy) =>
          at(0.02 * (index + late) + 0.03 * copy, voice({ index, sent: 0.02 * index, delay: 0 })),
        ),
      );
      const count = (copies: number) => all.filter((one) => one.copies === copies).length;
      expect(summarizeFlow(onlyFlow(read(frames)))).toMatchObject({
        sent: all.length,
        lost: count(0),
        duplicates: count(2),
      });
    };
    fc.assert(fc.property(fc.array(fate, { maxLength: 80, size: 'max' }), countsTruly));
  });

  it.each([
    ['from zero, repeating its timestamps', 0, 0],
    ['a long way ahead', 20_000, 123_456_789],
    ['a little ahead', 2000, 600 * 160],
  ])('takes a restart %s for no loss', (_name, seq, ticks) => {
    const run = journeys(600, { step: 0.002 });
    const smooth = [...run, ...run.map((one) => ({ ...one, index: one.index + 600, sent: one.sent + 12.1 }))];
    const build = ({ index }: Journey) =>
      udp(index < 600 ? rtp(index, index * 160) : rtp(seq + index - 600, ticks + (index - 600) * 160));
    const flow = onlyFlow(read(arrivals(smooth, build)));
    expectDelays(delaysOf(flow), aboveLeast(delays(smooth)));
    expect(codesOf(flow)).toEqual(['sequence-restart']);
  });

  it('takes a long gap for loss when the time has passed too', () => {
    const outage = journeys(6000, { loss: 0 }).filter(({ index }) => index < 500 || index >= 5500);
    expect(summarizeFlow(onlyFlow(read(arrivals(outage, voice))))).toMatchObject({ sent: 6000, lost: 5000 });
  });

  it('ignores a lone packet with a wild number', () => {
    expectDelays(delaysOf(onlyFlow(read([...arrivals(truth, voice), at(5, udp(rtp(30_000, 0)))]))), waits);
  });
});

describe('send times', () => {
  it.each([8000, 16_000, 44_100, 48_000, 90_000])('infers a clock rate of %i Hz', (hz) => {
    const flow = onlyFlow(read(arrivals(truth, atRate(hz))));
    expectDelays(delaysOf(flow), waits);
    expect(flow.warnings).toEqual([]);
  });

  it('doubts an unusual rate, and uses one that is given', () => {
    const frames = arrivals(truth, atRate(65_000));
    expect(codesOf(onlyFlow(read(frames)))).toEqual(['rtp-clock-rate']);
    expectDelays(delaysOf(onlyFlow(read(frames, { rtpClockRateHz: 65_000 }))), waits);
    expect(onlyFlow(read(frames, { rtpClockRateHz: 8000 })).warnings[0].message).toContain(
      'not the 8000 Hz given',
    );
  });

  it("believes the timestamps over a static payload type's rate", () => {
    expectDelays(delaysOf(onlyFlow(read(arrivals(truth, atRate(16_000, 9))))), waits);
  });

  it("reads only loss where the capture's times are made up", () => {
    const flow = onlyFlow(read(arrivals(truth, atRate(90_000)).map(({ bytes }, i) => at(i * 1e-6, bytes))));
    expect(delaysOf(flow)).toEqual(truth.map((one) => (hasArrived(one) ? Infinity : NaN)));
    expect(flow.traits.sendTimes).toBe('nominal');
  });

  it('takes silence for neither loss nor delay', () => {
    const spurts = truth.map((one) => ({ ...one, sent: one.sent + 7 * Math.floor(one.index / 100) }));
    expectDelays(delaysOf(onlyFlow(read(arrivals(spurts, atRate(48_000))))), waits);
  });

  it('times only the first packet of each video frame', () => {
    const frames = journeys(300, { spacing: 0.04, loss: 0 });
    const paced = frames.flatMap(({ index, sent, delay }) =>
      [0, 1, 2].map((part) =>
        at(sent + delay + 0.01 * part, udp(rtp(3 * index + part, index * 3600, { type: 96 }))),
      ),
    );
    expectDelays(
      delaysOf(onlyFlow(read(paced))),
      aboveLeast(delays(frames)).flatMap((wait) => [wait, Infinity, Infinity]),
    );
  });

  it('warns when frames are not sent in the order of their timestamps', () => {
    const build = ({ index }: Journey) =>
      udp(rtp(index, 1800 * (index + [2, -1, -1][index % 3]), { type: 96 }));
    expect(codesOf(onlyFlow(read(arrivals(truth, build))))).toEqual(['rtp-frames-out-of-order']);
  });

  it('counts key presses as arrived, without a delay', () => {
    const isKey = ({ index }: Journey) => index >= 300 && index < 340;
    const build = (one: Journey) =>
      isKey(one) ? udp(rtp(one.index, 300 * 160, { type: 101 })) : atRate(8000, 0)(one);
    const expected = waits.map((wait, i) => (isKey(truth[i]) && hasArrived(truth[i]) ? Infinity : wait));
    expectDelays(delaysOf(onlyFlow(read(arrivals(truth, build)))), expected);
  });

  it('follows a change of codec', () => {
    const build = (one: Journey) => (one.index < 600 ? atRate(8000, 0) : atRate(48_000, 111))(one);
    expectDelays(delaysOf(onlyFlow(read(arrivals(truth, build)))), waits);
  });

  it('bridges a jump of the timestamps', () => {
    const build = ({ index }: Journey) => udp(rtp(index, index * 160 + (index < 600 ? 0 : 1e9)));
    const flow = onlyFlow(read(arrivals(truth, build)));
    expectDelays(delaysOf(flow), waits);
    expect(codesOf(flow)).toEqual(['rtp-timestamp-jump']);
  });
});

describe('telling streams from other traffic', () => {
  it('separates the SSRCs on one route, and gives only the flow that is asked for', () => {
    const frames = [1, 2].flatMap((ssrc) =>
      arrivals(truth, ({ index }) => udp(rtp(index, index * 160, { ssrc }))),
    );
    const { flows } = read(frames);
    expect(flows.map(({ id }) => id)).toEqual(['rtp-00000001', 'rtp-00000002']);
    expect(read(frames, { flowId: 'rtp-00000002' }).flows).toEqual([flows[1]]);
  });

  it("separates a relay's two legs", () => {
    const relayed = arrivals(truth, (one) =>
      udp(voicePayload(one), { from: '198.51.100.2', to: '203.0.113.3' }),
    );
    expect(read([...arrivals(truth, voice), ...relayed]).flows.map(({ id }) => id)).toEqual([
      'rtp-1234abcd',
      'rtp-1234abcd-2',
    ]);
  });

  it("warns of a sender's own capture", () => {
    const flow = onlyFlow(read(departures(truth, (one) => udp(voicePayload(one), { ttl: 64 }))));
    expect(codesOf(flow)).toEqual(['captured-at-sender']);
  });

  it('finds no flow in DNS, QUIC, tunnels, NTP or noise, and misses no probe among them', () => {
    const random = new Random(7);
    const noise = (length: number) => Array.from({ length }, () => random.below(256));
    const counter = (i: number) => [0, 0, ...u16(i)];
    const kinds = [
      (i: number) =>
        udp(join([0x80, 5], u16(0x8180 + (i % 4)), [0, 1, 0, 1, 0, 0, 0, 0], noise(30)), { fromPort: 53 }),
      () => udp(join([0x40 + random.below(64), 1, 2, 3, 4, 5, 6, 7, 8], noise(60)), { toPort: 443 }),
      (i: number) =>
        udp(join([4, 0, 0, 0, 0, 1, 2, 3], counter(i).reverse(), counter(0), noise(60)), { toPort: 51820 }),
      (i: number) => udp(join([0x80, 1, 2, 3], counter(i), noise(60)), { toPort: 4500 }),
      (i: number) =>
        udp(join([0x30, 0xff, 0, 60 + (i % 5), 0, 0, 0, 9, 0x45, 0, 0, 60 + (i % 5)], noise(60)), {
          toPort: 2152,
        }),
      () => udp(join([0x23], Buffer.alloc(39), noise(8)), { toPort: 123 }),
      () => udp(join(noise(70)), { toPort: 7000 }),
      () => udp(join(noise(70)), { fromPort: random.below(65536) }),
      (i: number) => udp(join(counter(i), Buffer.alloc(60)), { toPort: 9 }),
    ];
    const others = Array.from({ length: 24_000 }, (_, i) =>
      at(i / 1000, kinds[i % kinds.length](Math.floor(i / kinds.length))),
    );
    expectDelays(delaysOf(onlyFlow(read([...others, ...arrivals(truth, voice)]))), waits);
  });
});
