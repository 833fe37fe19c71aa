import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/numerics/random.js';
import { at, pcap, type Frame } from './support/files.js';
import { delays, hasArrived, journeys, type Journey } from './support/journeys.js';
import { join, OUT_V6, padTo, rtp, udp, type Addressing } from './support/packets.js';
import { codesOf, delaysOf, expectDelays, onlyFlow, read, readPair } from './support/reading.js';
import { countsOf, iperf3, opaque, trueCounts } from './support/traffic.js';

const BYTES = 1200;
const truth = journeys(240, { spacing: 0.002, step: 0.0005 });
const lossless = journeys(240, { spacing: 0.002, step: 0.0005, loss: 0 });
type Payload = (one: Journey, bytes: number) => Buffer;

/** Runs of consecutive datagrams, as offload joins them, of the given lengths in turn. */
function runsOf(all: Journey[], lengths: number[]) {
  const runs: Journey[][] = [];
  for (const one of all) {
    const last = runs.at(-1);
    const hasRoom = last && last.length < lengths[runs.length % lengths.length];
    if (hasRoom && last.at(-1)!.index === one.index - 1) last.push(one);
    else runs.push([one]);
  }
  return runs;
}

function captures(
  all: Journey[],
  payloadOf: Payload,
  { gso = [1], gro = [1], ends = {} as Addressing, bytes = BYTES },
) {
  const frameOf = (run: Journey[]) =>
    udp(join(...run.map((one) => payloadOf(one, bytes))), { ipId: run[0].index, ...ends });
  const file = (frames: Frame[]) => pcap(frames, { snapBytes: 128 });
  return {
    sender: file(runsOf(all, gso).map((run) => at(run[0].sent, frameOf(run)))),
    receiver: file(
      runsOf(all.filter(hasArrived), gro).map((run) => at(run[0].sent + run[0].delay, frameOf(run))),
    ),
  };
}

describe('offload in one capture', () => {
  it.each([
    ['of varied lengths', truth, { gro: [4, 1, 6, 3] }],
    ['that are never single', lossless, { gro: [4, 5] }],
    ['that are all alike', lossless, { gro: [8] }],
    ['of small datagrams', truth, { gro: [1, 3, 2], bytes: 100 }],
  ])('splits frames %s', (_name, all, settings) => {
    const flow = onlyFlow(read(captures(all, iperf3, settings).receiver));
    expect(delaysOf(flow).map(Number.isNaN)).toEqual(delays(all).map(Number.isNaN));
    expect(new Set(flow.probes.bytes)).toEqual(new Set([42 + (settings.bytes ?? BYTES)]));
    expect(codesOf(flow)).toEqual(['offload']);
  });

  it('splits RTP too', () => {
    const media = ({ index }: Journey, bytes: number) => padTo(rtp(65_500 + index, 16 * index), bytes);
    expect(countsOf(onlyFlow(read(captures(truth, media, { gro: [4, 1, 6] }).receiver)))).toEqual(
      trueCounts(truth),
    );
  });

  it('takes no delay from a shared timestamp', () => {
    const flow = onlyFlow(read(captures(lossless, iperf3, { gro: [1, 3] }).receiver));
    expect(delaysOf(flow).filter(Number.isFinite)).toHaveLength(60);
  });

  it.each([
    [
      'every other small one',
      lossless.map((one) => ({ ...one, delay: one.index % 2 ? NaN : 0.01 })).slice(0, -1),
      100,
    ],
    ['jumbo ones', truth, 8000],
  ])('does not hide the loss of %s', (_name, all, bytes) => {
    expect(countsOf(onlyFlow(read(captures(all, iperf3, { bytes }).receiver)))).toEqual(trueCounts(all));
  });

  it('gives no figure, and the reason, where the size of the datagrams does not show', () => {
    const random = new Random(1);
    let seq = 0;
    const frames = lossless.map(({ index, sent }) => {
      const count = 3 + (index % 5);
      seq += count;
      return at(sent, udp(padTo(rtp(seq - count, index * 180), count * (500 + random.below(700)))));
    });
    const trace = read(pcap(frames, { snapBytes: 128 }));
    expect([trace.flows, codesOf(trace)]).toEqual([[], ['offload-unsplit']]);
  });
});

describe.each([
  ['numbered datagrams', iperf3, {}],
  ['opaque datagrams', opaque, {}],
  ['opaque datagrams over IPv6', opaque, OUT_V6],
  ['opaque datagrams with no IP id', opaque, { ipId: 0 }],
])('offload in a pair of %s', (_name, payloadOf, ends) => {
  it.each([
    ['the sender', { gso: [4, 2, 7] }],
    ['the receiver', { gro: [3, 1, 5] }],
    ['both', { gso: [4, 2, 6], gro: [3, 6] }],
  ])('is undone at %s', (_where, settings) => {
    const { sender, receiver } = captures(truth, payloadOf, { ...settings, ends });
    const flow = onlyFlow(readPair(sender, receiver));
    // Where only their order tells the last datagrams apart, a loss among them looks like one in flight.
    const { lost, ...counts } = countsOf(flow);
    expect({ ...counts, lost: lost + flow.inFlight }).toEqual(trueCounts(truth));
    expect(codesOf(flow)).toEqual(['offload']);
    expect(new Set(flow.probes.bytes).size).toBe(1);
  });
});

it('keeps the arrival times of datagrams that only the sender merged', () => {
  const { sender, receiver } = captures(truth, opaque, { gso: [4, 2, 7] });
  const { probes } = onlyFlow(readPair(sender, receiver));
  expectDelays(
    [...probes.receivedSeconds],
    truth.map(({ sent, delay }) => sent + delay),
  );
});
