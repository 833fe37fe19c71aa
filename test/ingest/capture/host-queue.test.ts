import { describe, expect, it } from 'vitest';
import { Capture } from '../../../src/ingest/capture/capture.js';
import { at, byTime, pcap, pcapngBlocks, type Frame } from './support/files.js';
import {
  arrivals,
  delays,
  departures,
  hasArrived,
  journeys,
  voice,
  voicePayload,
  type Journey,
} from './support/journeys.js';
import { BACK, echo, OUT, etherType, ip, join, u32, udp, type Addressing } from './support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow, read, readPair } from './support/reading.js';
import { countsOf, iperf3, opaque, tcpHeader } from './support/traffic.js';

const truth = journeys(200);
const NAT = { from: '203.0.113.9', fromPort: 61000 };
const ADDRESS = [2, 0, 0, 0, 0, 1, 0, 0];
const [IN, OUTGOING] = [0, 4];
const COOKED = {
  113: (_device: number, way: number, packet: Buffer) =>
    join([0, way, 0, 1, 0, 6], ADDRESS, etherType(packet), packet),
  276: (device: number, way: number, packet: Buffer) =>
    join(etherType(packet), [0, 0], u32(device), [0, 1, way, 6], ADDRESS, packet),
};
const packetOf = (payload: Buffer, one: Journey, ends: Addressing = {}) =>
  udp(payload, { ipId: one.index, ...ends }).subarray(14);
const later = (frames: Frame[], seconds: number) =>
  frames.map((frame) => at(frame.seconds + seconds, frame.bytes));

describe.each([113, 276] as const)("a router's capture of all interfaces (link type %i)", (linkType) => {
  const cooked = COOKED[linkType];
  const file = (...sightings: Frame[][]) => pcap(byTime(sightings.flat()), { linkType });
  const comingIn = (all: Journey[], payloadOf = iperf3) =>
    departures(all, (one) => cooked(2, IN, packetOf(payloadOf(one), one)));
  const leaving = (all: Journey[], payloadOf = iperf3, ends = {}) =>
    arrivals(all, (one) => cooked(3, OUTGOING, packetOf(payloadOf(one), one, ends)));

  it.each([
    ['iperf3-40000', iperf3, {}],
    ['udp-40000', opaque, {}],
    ['iperf3-40000', iperf3, NAT],
  ])('is read as a pair: %s', (id, payloadOf, ends) => {
    const flow = onlyFlow(read(file(comingIn(truth, payloadOf), leaving(truth, payloadOf, ends))));
    expect(flow).toMatchObject({ id, duplicates: 0, traits: { clocks: 'shared', delay: 'one-way' } });
    expect([flow.probes.bytes[0], codesOf(flow)]).toEqual([142, ['queue-on-capturing-host']]);
    expectDelays(delaysOf(flow), delays(truth));
  });

  it('is read from the first interface to the last', () => {
    const bridge = later(
      departures(truth, (one) => cooked(4, IN, packetOf(iperf3(one), one))),
      1e-5,
    );
    const vlan = later(
      departures(truth, (one) => cooked(5, OUTGOING, packetOf(iperf3(one), one))),
      2e-5,
    );
    expectDelays(
      delaysOf(onlyFlow(read(file(comingIn(truth), bridge, vlan, leaving(truth))))),
      delays(truth),
    );
  });

  it('leaves out the packets that were queued before it began', () => {
    expectDelays(
      delaysOf(onlyFlow(read(file(comingIn(truth.slice(30)), leaving(truth))))),
      delays(truth.slice(30)),
    );
  });

  it('shows the path before the router when the router holds nothing', () => {
    const incoming = arrivals(truth, (one) => cooked(2, IN, packetOf(iperf3(one), one)));
    const flow = onlyFlow(read(file(incoming, later(leaving(truth), 2e-5))));
    expectDelays(aboveLeast(delaysOf(flow)), aboveLeast(delays(truth)));
    expect(codesOf(flow)).toEqual(['captured-twice']);
  });

  it('gives no count where offload merged the datagrams on one side only', () => {
    const merged = truth.filter(({ index }) => index % 2 === 0);
    const trace = read(
      file(
        comingIn(merged, (one) => iperf3(one, 200)),
        leaving(truth),
      ),
    );
    expect([trace.flows, codesOf(trace)]).toEqual([[], ['offload-unsplit']]);
  });

  it('gives each TCP segment once, as it came in, and every retransmission', () => {
    const segment = (seq: number, ipId: number) =>
      ip(6, join(tcpHeader(40000, 80, seq, 1), Buffer.alloc(100)), { ipId });
    const sent = [0, 100, 200, 100, 300].map((seq, i) => at(i, segment(seq, i)));
    const seen: number[] = [];
    const capture = new Capture(
      'a.pcap',
      { packet: () => undefined },
      { packet: ({ seconds }) => seen.push(seconds) },
    );
    const sightings = (device: number, way: number) =>
      sent.map(({ seconds, bytes }) => at(seconds, cooked(device, way, bytes)));
    capture.write(file(sightings(2, IN), later(sightings(3, OUTGOING), 1.5)));
    expect(seen).toEqual([0, 1, 2, 3, 4]);
  });
});

it("reads dumpcap's two interfaces as a pair, though it writes them in batches", () => {
  const { section, device, packet } = pcapngBlocks();
  const build = (one: Journey) => udp(opaque(one), { ipId: one.index });
  const batches = [0, 50, 100, 150].flatMap((start) => {
    const batch = truth.slice(start, start + 50);
    const both = [departures(batch, build), arrivals(batch, build)].map((frames, i) =>
      join(...frames.map((frame) => packet(frame, { device: i }))),
    );
    return start % 100 ? both.reverse() : both;
  });
  expectDelays(delaysOf(onlyFlow(read(join(section(), device(), device(), ...batches)))), delays(truth));
});

describe("a queue ahead of the sender's capture", () => {
  const pairOf = (build: (one: Journey) => Buffer) =>
    onlyFlow(readPair(arrivals(truth, build), later(arrivals(truth, build), 0.005)));

  it('shows in the gaps, and in the send times that the packets carry', () => {
    const flow = pairOf((one) => udp(iperf3(one)));
    expectDelays(aboveLeast(delaysOf(flow)), aboveLeast(delays(truth)));
    expect(codesOf(flow)).toEqual(['lost-before-capture']);
  });

  it('gives only its losses for RTP', () => {
    expect(delaysOf(pairOf(voice))).toEqual(truth.map((one) => (hasArrived(one) ? Infinity : NaN)));
  });

  describe('of pings', () => {
    const steady = journeys(200, { step: 0 }).filter((one) => one.index < 10 || hasArrived(one));
    const pings = (seqOf: (one: Journey) => number, all = steady) => ({
      requests: departures(all, (one) => echo('request', 7, seqOf(one), OUT)),
      replies: later(
        departures(all, (one) => echo('reply', 7, seqOf(one), BACK)),
        0.001,
      ),
    });
    const { requests, replies } = pings(({ index }) => index);

    it('shows in one capture and in a pair', () => {
      for (const trace of [read([...requests, ...replies]), readPair(requests, later(requests, 0.005))]) {
        expect(countsOf(onlyFlow(trace))).toEqual({
          sent: 200,
          received: steady.length,
          lost: 200 - steady.length,
        });
      }
    });

    it('is not blamed for a request that was answered', () => {
      const all = pings(({ index }) => index, journeys(50));
      expect(countsOf(onlyFlow(read([...all.requests.toSpliced(20, 1), ...all.replies]))).lost).toBe(0);
    });

    it('is not blamed for numbers that went to another target', () => {
      const shared = pings(({ index }) => index + Math.floor(index / 10), journeys(50));
      expect(countsOf(onlyFlow(read([...shared.requests, ...shared.replies]))).lost).toBe(0);
    });
  });

  it('is not blamed for packets that only the capture missed', () => {
    const all = journeys(200, { loss: 0 });
    const flow = onlyFlow(
      readPair(
        departures(all.toSpliced(50, 3), voice),
        arrivals(all, (one) => udp(voicePayload(one), { ttl: 50 })),
      ),
    );
    expect(countsOf(flow)).toEqual({ sent: 197, received: 197, lost: 0 });
  });
});
