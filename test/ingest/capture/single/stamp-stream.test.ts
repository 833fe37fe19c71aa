import { describe, expect, it } from 'vitest';
import { PLAIN_TRAITS, summarizeFlow } from '../../../../src/probes/flow.js';
import { at, pcap } from '../support/files.js';
import { arrivals, delays, departures, hasArrived, journeys, type Journey } from '../support/journeys.js';
import { BACK, EPOCH_SECONDS, join, ntp, padTo, reflection, stamp, u32, udp } from '../support/packets.js';
import { delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';

const truth = journeys(400, { isPoisson: true });
const probe = ({ index, sent }: Journey) => udp(stamp(index, sent));
const sent = departures(truth, probe);

function replies({
  isStateful = true,
  hasClock = true,
  returnSeconds = 0.005,
  ends = BACK,
  all = truth,
} = {}) {
  return all.filter(hasArrived).map(({ index, sent, delay }, count) => {
    const reply = reflection(stamp(index, sent), isStateful ? count : index, hasClock ? sent + delay : null);
    return { ...at(sent + delay + returnSeconds, udp(reply, ends)), index };
  });
}

describe('at the receiver', () => {
  const ptp = (seconds: number) => [
    ...u32(EPOCH_SECONDS + Math.floor(seconds)),
    ...u32(Math.floor((seconds % 1) * 1e9)),
  ];

  it.each([
    ['STAMP', ({ index, sent }: Journey) => stamp(index, sent)],
    ['the shortest TWAMP-Light', ({ index, sent }: Journey) => stamp(index, sent).subarray(0, 14)],
    [
      'TWAMP-Light with padding',
      ({ index, sent }: Journey) => join(stamp(index, sent).subarray(0, 14), Buffer.alloc(50, index + 1)),
    ],
    ['STAMP with PTP times', ({ index, sent }: Journey) => padTo(join(u32(index), ptp(sent), [0x40, 1]), 44)],
    [
      'authenticated STAMP',
      ({ index, sent }: Journey) => padTo(join(u32(index), Buffer.alloc(12), ntp(sent), [0, 1]), 112),
    ],
  ])('reads %s', (_name, payloadOf) => {
    const flow = onlyFlow(read(arrivals(truth, (one) => udp(payloadOf(one)))));
    expect(flow).toMatchObject({ id: 'stamp-40000', traits: PLAIN_TRAITS });
    expectDelays(delaysOf(flow), delays(truth));
  });

  it("keeps nanoseconds when the sender's clock is years off", () => {
    const { probes } = onlyFlow(read(pcap(arrivals(truth, probe), { originSeconds: EPOCH_SECONDS + 1e8 })));
    const offset = probes.receiverOffsetSeconds - 1e8;
    expectDelays(
      Array.from(probes.receivedSeconds, (seconds, i) => seconds + offset - probes.sentSeconds[i]),
      delays(truth),
    );
  });

  it("reads the probes, and not the reflector's replies", () => {
    expectDelays(
      delaysOf(onlyFlow(read([...arrivals(truth, probe), ...replies({ returnSeconds: 1e-5 })]))),
      delays(truth),
    );
  });
});

describe('at the sender', () => {
  it("gives one-way delays from the reflector's times", () => {
    const flow = onlyFlow(read([...sent, ...replies()]));
    expect(flow.traits).toEqual(PLAIN_TRAITS);
    expectDelays(delaysOf(flow), delays(truth));
  });

  it("tells a lost reply from a lost probe by the reflector's count", () => {
    const isAlone = (index: number) => [-1, 0, 1].every((step) => hasArrived(truth[index + step]));
    const isReplyLost = (index: number) => index % 10 === 5 && isAlone(index);
    const flow = onlyFlow(read([...sent, ...replies().filter(({ index }) => !isReplyLost(index))]));
    expectDelays(
      delaysOf(flow),
      truth.map(({ index, delay }) => (isReplyLost(index) ? Infinity : delay)),
    );
  });

  it('cannot tell them apart when the reflector only echoes the number', () => {
    const flow = onlyFlow(read([...sent, ...replies({ isStateful: false })]));
    expect(flow.traits.lossDirection).toBe('mixed');
    expectDelays(delaysOf(flow), delays(truth));
  });

  it('gives round trips when the reflector has no time of arrival', () => {
    const flow = onlyFlow(read([...sent, ...replies({ hasClock: false })]));
    expect(flow.traits).toMatchObject({ delay: 'round-trip', clocks: 'shared' });
    expectDelays(
      delaysOf(flow),
      delays(truth).map((delay) => delay + 0.005),
    );
  });

  it('takes replies from another address and port', () => {
    const ends = { ...BACK, from: '203.0.113.3', fromPort: 20001 };
    expectDelays(delaysOf(onlyFlow(read([...sent, ...replies({ ends })]))), delays(truth));
  });

  it("takes replies that have the reflector's time and the sender's swapped", () => {
    const swapped = replies().map(({ seconds, bytes }) => {
      const copy = Buffer.from(bytes);
      bytes.copy(copy, 42 + 4, 42 + 28, 42 + 36);
      bytes.copy(copy, 42 + 28, 42 + 4, 42 + 12);
      return at(seconds, copy);
    });
    expectDelays(delaysOf(onlyFlow(read([...sent, ...swapped]))), delays(truth));
  });

  it('reads a single exchange', () => {
    expectDelays(delaysOf(onlyFlow(read([sent[0], replies()[0]]))), [truth[0].delay]);
  });

  it('leaves the last probes in flight when the capture stops before their replies', () => {
    const all = journeys(100, { loss: 0 });
    const frames = [...departures(all, probe), ...replies({ all, returnSeconds: 0.045 })].filter(
      ({ seconds }) => seconds <= all[99].sent,
    );
    const answered = frames.length - 100;
    expect(summarizeFlow(onlyFlow(read(frames)))).toMatchObject({
      sent: 100,
      lost: 0,
      inFlight: 100 - answered,
    });
  });
});
