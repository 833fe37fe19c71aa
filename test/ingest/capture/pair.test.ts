import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/numerics/random.js';
import { PLAIN_TRAITS, summarizeFlow } from '../../../src/probes/flow.js';
import { at, byTime, pcap, pcapng, pcapngBlocks, type Frame } from './support/files.js';
import {
  arrivals,
  delays,
  departures,
  hasArrived,
  journeys,
  voice,
  type Journey,
} from './support/journeys.js';
import {
  BACK,
  echo,
  EPOCH_SECONDS,
  join,
  OUT,
  OUT_V6,
  reflection,
  stamp,
  u32,
  udp,
  type Addressing,
} from './support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow, readPair } from './support/reading.js';

const truth = journeys(500, { isPoisson: true });
const NAT = { from: '203.0.113.9', fromPort: 61000, ttl: 59 };

const probe =
  (ends: Addressing = {}) =>
  ({ index, sent }: Journey) =>
    udp(stamp(index, sent), { ipId: index, ...ends });
const blank =
  (ends: Addressing = {}) =>
  ({ index }: Journey) =>
    udp(Buffer.alloc(20), { ipId: index, ...ends });
const shifted = (frames: Frame[], seconds: number) =>
  frames.map((frame) => at(frame.seconds + seconds, frame.bytes));
const [sent, received] = [departures(truth, probe()), arrivals(truth, probe())];

function expectTruth(trace, all = truth) {
  const flow = onlyFlow(trace);
  expectDelays(delaysOf(flow), delays(all));
  return flow;
}

describe('matching by contents', () => {
  it('pairs each packet, whichever format each file is in', () => {
    const trace = readPair(pcap(sent), pcapng(received));
    expect(trace.packets).toBe(sent.length + received.length);
    expect(expectTruth(trace)).toMatchObject({
      id: 'stamp-40000',
      traits: PLAIN_TRAITS,
      inFlight: 0,
      warnings: [],
    });
  });

  it.each([
    ['a new source', NAT],
    ['new addresses and ports at both ends', { ...NAT, to: '10.0.0.2', toPort: 9 }],
    ['a rewritten IP id', { ...NAT, ipId: 0 }],
    ['translation to IPv6', OUT_V6],
  ])('follows packets through %s', (_name, ends) => {
    expectTruth(readPair(sent, arrivals(truth, probe(ends))));
  });

  it('follows a flow to which NAT gives a new port', () => {
    expectTruth(
      readPair(
        sent,
        arrivals(truth, (one) => probe({ ...NAT, fromPort: one.index < 300 ? 1 : 2 })(one)),
      ),
    );
  });

  it('follows pings whose identifier NAT rewrites, and leaves out the replies', () => {
    const request =
      (id: number, ends: Addressing) =>
      ({ index }: Journey) =>
        echo('request', id, index, ends);
    const replies = arrivals(truth, ({ index }) => echo('reply', 7, index, BACK));
    expect(
      expectTruth(
        readPair([...departures(truth, request(7, OUT)), ...replies], arrivals(truth, request(99, NAT))),
      ).kind,
    ).toBe('ping');
  });

  it('keeps apart the flows of two hosts behind one NAT', () => {
    const other = journeys(500, { isPoisson: true, seed: 2 });
    const { flows } = readPair(
      [...sent, ...departures(other, probe({ from: '192.0.2.77' }))],
      [
        ...arrivals(truth, probe({ ...NAT, fromPort: 2 })),
        ...arrivals(other, probe({ ...NAT, fromPort: 1 })),
      ],
    );
    const byHost = flows.toSorted((a, b) => a.route!.localeCompare(b.route!));
    [truth, other].forEach((all, i) => expectDelays(delaysOf(byHost[i]), delays(all)));
    expect(flows.map(({ id }) => id)).toEqual(['stamp-40000', 'stamp-40000-2']);
  });

  it('holds for any two snap lengths, clock offset and NAT', () => {
    const short = journeys(60);
    const snap = fc.integer({ min: 42, max: 120 });
    const offset = fc.constantFrom(0, -3, 7200, -1.6e9);
    const holds = (senderSnap, receiverSnap, offsetSeconds, hasNat) => {
      const receiver = pcap(arrivals(short, probe(hasNat ? NAT : {})), {
        snapBytes: receiverSnap,
        originSeconds: 1.7e9 + offsetSeconds,
      });
      const flow = onlyFlow(readPair(pcap(departures(short, probe()), { snapBytes: senderSnap }), receiver));
      const unshifted = delaysOf(flow).map(
        (delay) => delay + (flow.probes.receiverOffsetSeconds - offsetSeconds),
      );
      expectDelays(unshifted, delays(short));
    };
    fc.assert(fc.property(snap, snap, offset, fc.boolean(), holds));
  });

  it("gets over a step of the receiver's clock", () => {
    const stepped = truth.map((one) => ({ ...one, delay: one.delay + (one.index < 250 ? 0 : 3600) }));
    expectTruth(readPair(sent, arrivals(stepped, probe())), stepped);
  });

  it('counts a packet once when either capture saw it twice', () => {
    const twice = (frames: Frame[]) => [...frames, ...shifted(frames, 2e-5)];
    const flow = expectTruth(readPair(twice(sent), twice(received)));
    expect([flow.duplicates, codesOf(flow)]).toEqual([received.length, ['captured-twice']]);
  });

  it("leaves out iperf3's greeting, however often it was captured", () => {
    const greeting = at(-1, udp(Buffer.from('9876')));
    const iperf3 = ({ index }: Journey) => udp(join(u32(9), u32(1000 * index), u32(index + 1)));
    expectTruth(
      readPair([greeting, greeting, ...departures(truth, iperf3)], [greeting, ...arrivals(truth, iperf3)]),
    );
  });

  it('gives only loss for a capture without timestamps', () => {
    const untimed = join(pcapng([]), ...received.map(pcapngBlocks().simplePacket));
    expect(delaysOf(onlyFlow(readPair(sent, untimed)))).toEqual(
      truth.map((one) => (hasArrived(one) ? Infinity : NaN)),
    );
  });

  it('leaves out lookups, and gives only the flow that is asked for', () => {
    const lookups = [1, 2, 3].map((fromPort) => at(1, udp(join(u32(fromPort)), { fromPort, toPort: 53 })));
    const both = (end: typeof arrivals) => [
      ...end(truth, probe()),
      ...end(truth, blank({ fromPort: 9 })),
      ...lookups,
    ];
    expect(readPair(both(departures), both(arrivals)).flows.map(({ id }) => id)).toEqual([
      'stamp-40000',
      'udp-9',
    ]);
    expect(expectTruth(readPair(both(departures), both(arrivals), { flowId: 'udp-9' })).id).toBe('udp-9');
  });

  it('says so when the captures have nothing in common', () => {
    const trace = readPair(sent, arrivals(truth, voice));
    expect(trace).toMatchObject({
      flows: [],
      contents: expect.stringContaining('no UDP packet or ping in both'),
    });
  });
});

describe('packets with the same payload', () => {
  it('are told apart by their IP ids, also through NAT', () => {
    expect(expectTruth(readPair(departures(truth, blank()), arrivals(truth, blank(NAT)))).warnings).toEqual(
      [],
    );
  });

  it('are told apart when the ids wrap, the clocks differ and one capture starts late', () => {
    const long = journeys(3000);
    const wrapping = ({ index }: Journey) => udp(Buffer.alloc(20), { ipId: index * 64 });
    const flow = onlyFlow(
      readPair(departures(long.slice(300), wrapping), shifted(arrivals(long, wrapping), 4)),
    );
    const known = long.slice(300).map(({ delay }) => delay + 4);
    expectDelays(delaysOf(flow), known);
  });

  it.each([
    ['over IPv6', () => OUT_V6],
    ['when the ids are rewritten', (random: Random) => ({ ipId: random.below(65536) })],
  ])('are matched by their times %s', (_name, endsOf) => {
    const [calm, random] = [journeys(500), new Random(3)];
    const build = (one: Journey) => blank(endsOf(random))(one);
    expect(codesOf(expectTruth(readPair(departures(calm, build), arrivals(calm, build)), calm))).toEqual([
      'matched-by-timing',
    ]);
  });

  it('are only counted when their times leave the match in doubt', () => {
    const dense = journeys(2000, { spacing: 0.002 });
    const flow = onlyFlow(readPair(departures(dense, blank(OUT_V6)), arrivals(dense, blank(OUT_V6))));
    expect(flow.traits.lossOrder).toBe('unknown');
    expect(delaysOf(flow).filter(Number.isFinite)).toEqual([]);
    const { sent, lost } = summarizeFlow(flow);
    expect(lost / sent).toBeCloseTo(1 - dense.filter(hasArrived).length / 2000, 2);
  });
});

describe('the time that both captures cover', () => {
  const steady = journeys(300, { loss: 0, step: 0, spacing: 0.004 });
  const [all, arrived] = [departures(steady, probe()), arrivals(steady, probe())];
  const otherPacket = (seconds: number) => at(seconds, Buffer.alloc(60));

  it.each([0, -500])('is all that counts (clock offset: %i s)', (offset) => {
    const flow = onlyFlow(readPair(all, shifted(arrived.slice(100, 200), offset)));
    expect(summarizeFlow(flow)).toMatchObject({ received: 100, lost: 0 });
    expect(codesOf(flow)).toEqual(['partial-overlap']);
  });

  it('ends with the probes that were on their way', () => {
    // The delay is two and a half spacings.
    expect(onlyFlow(readPair(all, arrived.slice(0, 200))).inFlight).toBe(2);
  });

  it('takes in the losses at its edges when other packets show that the capture ran', () => {
    const flow = onlyFlow(readPair(all, [otherPacket(-1), ...arrived.slice(100, 200), otherPacket(5)]));
    expect(summarizeFlow(flow)).toMatchObject({ sent: 300, lost: 200, inFlight: 0 });
  });

  it('is not stretched by records with a zero timestamp', () => {
    const zero = otherPacket(-EPOCH_SECONDS);
    const flow = onlyFlow(readPair(all, pcap([zero, ...arrived.slice(100, 200), zero])));
    expect(summarizeFlow(flow)).toMatchObject({ received: 100, lost: 0 });
  });

  it("may be the sender's", () => {
    expect(summarizeFlow(onlyFlow(readPair(all.slice(100, 200), arrived)))).toMatchObject({
      sent: 100,
      received: 100,
    });
  });
});

describe('direction', () => {
  const reply = ({ index, sent }: Journey) => udp(reflection(stamp(index, sent), index, sent), BACK);
  const replies = arrivals(truth, reply);

  it.each([
    ['the hop limit', arrivals(truth, probe({ ttl: 50 }))],
    ['which capture lacks packets', received],
  ])('is told by %s when the captures are swapped', (_name, frames) => {
    expect(codesOf(expectTruth(readPair(frames, sent)))).toEqual(['captures-swapped']);
  });

  it("leaves out the replies, even when the receiver's clock is behind", () => {
    const flow = onlyFlow(
      readPair([...sent, ...shifted(replies, 0.005)], shifted([...received, ...replies], -30)),
    );
    expectDelays(aboveLeast(delaysOf(flow)), aboveLeast(delays(truth)));
    expect(flow.warnings).toEqual([]);
  });

  it('still lists the probes when swapped captures hold replies too', () => {
    const { flows } = readPair(
      byTime([...received, ...replies]),
      byTime([...sent, ...shifted(replies, 0.005)]),
    );
    expectDelays(delaysOf(flows.find(({ id }) => id === 'stamp-40000')!), delays(truth));
  });
});
