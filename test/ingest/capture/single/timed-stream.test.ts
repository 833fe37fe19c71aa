import { describe, expect, it } from 'vitest';
import { summarizeFlow } from '../../../../src/probes/flow.js';
import { at, pcap } from '../support/files.js';
import { arrivals, delays, hasArrived, journeys, type Journey } from '../support/journeys.js';
import { EPOCH_SECONDS, join, padTo, u16, u32, udp } from '../support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';

const truth = journeys(600);

function timeval(originSeconds: number, seconds: number) {
  const microseconds = Math.round(seconds * 1e6);
  return [...u32(originSeconds + Math.floor(microseconds / 1e6)), ...u32(microseconds % 1e6)];
}

const u64 = (value: number) => [...u32(Math.floor(value / 2 ** 32)), ...u32(value % 2 ** 32)];
const iperf3 = ({ index, sent }: Journey) => padTo(join(timeval(1234, sent), u32(index + 1)), 100);

describe('traffic generators', () => {
  it.each([
    ['iperf3', 'by its uptime', iperf3],
    [
      'iperf3',
      'with a 64-bit counter',
      ({ index, sent }: Journey) => join(timeval(1234, sent), u64(index + 1)),
    ],
    [
      'iperf3',
      'through 2^31',
      ({ index, sent }: Journey) => join(timeval(1234, sent), u64(2 ** 31 - 50 + index)),
    ],
    ['iperf2', 'by the date', ({ index, sent }: Journey) => join(u32(index), timeval(EPOCH_SECONDS, sent))],
    [
      'mgen',
      'by the date',
      ({ index, sent }: Journey) => join(u16(100), [2, 0], u32(1), u32(index), timeval(EPOCH_SECONDS, sent)),
    ],
  ])('reads %s, %s', (kind, _name, payloadOf) => {
    const greeting = at(0, udp(Buffer.from('9876')));
    const flow = onlyFlow(read([greeting, ...arrivals(truth, (one) => udp(padTo(payloadOf(one), 100)))]));
    expect(flow).toMatchObject({ id: `${kind}-40000`, traits: { sendTimes: 'measured' } });
    expectDelays(aboveLeast(delaysOf(flow)), aboveLeast(delays(truth)));
  });

  it("reads ns-3's UdpClient", () => {
    const frames = arrivals(truth, ({ index, sent }) =>
      udp(padTo(join(u32(index), u64(Math.round(1e9 + sent * 1e9))), 100)),
    );
    const flow = onlyFlow(read(pcap(frames, { originSeconds: 1 })));
    expect(flow.kind).toBe('ns3');
    expectDelays(delaysOf(flow), delays(truth));
  });

  it('does not take datagrams that receive offload joined for loss', () => {
    const all = journeys(100, { loss: 0 });
    const apart = arrivals(all.toSpliced(50, 3), (one) => udp(iperf3(one)));
    const joined = arrivals([all[50]], () => udp(join(...all.slice(50, 53).map(iperf3))));
    expect(summarizeFlow(onlyFlow(read([...apart, ...joined])))).toMatchObject({ sent: 100, lost: 0 });
  });

  it('gives no delays for a clock in some other unit', () => {
    const frames = arrivals(truth, ({ index, sent }) =>
      udp(padTo(join(u32(index), u64(1.7e15 + Math.round(sent * 1e6))), 100)),
    );
    const flow = onlyFlow(read(frames));
    expect(delaysOf(flow)).toEqual(truth.map((one) => (hasArrived(one) ? Infinity : NaN)));
    expect(codesOf(flow)).toEqual(['send-times-unusable']);
  });
});
