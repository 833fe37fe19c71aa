import { summarizeFlow } from '../../../../src/probes/flow.js';
import { hasArrived, type Journey } from './journeys.js';
import { join, padTo, u16, u32 } from './packets.js';

export function iperf3({ index, sent }: Journey, bytes = 100) {
  const microseconds = Math.round(sent * 1e6);
  return padTo(
    join(u32(1234 + Math.floor(microseconds / 1e6)), u32(microseconds % 1e6), u32(index + 1)),
    bytes,
  );
}

/** A payload of no known protocol that differs from packet to packet, as QUIC's does. */
export const opaque = ({ index }: Journey, bytes = 100) =>
  padTo(join([0x41, 0x11, 0x11, 0x11], u32(Math.imul(index + 1, 0x9e3779b1)), u32(~index)), bytes);

export const tcpHeader = (fromPort: number, toPort: number, seq: number, ack: number) =>
  join(u16(fromPort), u16(toPort), u32(seq), u32(ack), [0x50, 0x10, 0xff, 0xff, 0, 0, 0, 0]);

export function countsOf(flow) {
  const { sent, received, lost } = summarizeFlow(flow);
  return { sent, received, lost };
}

export function trueCounts(all: Journey[]) {
  const received = all.filter(hasArrived).length;
  return { sent: all.length, received, lost: all.length - received };
}
