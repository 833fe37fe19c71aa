import { etherType, join, MAC_ADDRESSES, padToWord, u16 } from './packets.js';

export const snap = (packet: Buffer) => join([0xaa, 0xaa, 3, 0, 0, 0], etherType(packet), packet);

/** A QoS data frame's 26 bytes. */
export const qosHeader = ({ flags = 1, isAggregate = false } = {}) =>
  join([0x88, flags, 0, 0], MAC_ADDRESSES, [2, 0, 0, 0, 0, 3, 0, 0, isAggregate ? 0x80 : 0, 0]);

export function aggregate(packets: Buffer[]) {
  const subframes = packets.map((packet) => join(MAC_ADDRESSES, u16(packet.length + 8), snap(packet)));
  return join(qosHeader({ isAggregate: true }), ...subframes.slice(0, -1).map(padToWord), subframes.at(-1)!);
}

/** As Linux writes it: two words of presence, then padding up to the aligned time, then the flags. */
export const radiotap = (flags: number) =>
  join([0, 0, 25, 0], [3, 0, 0, 0x80], [0, 0, 0, 0], Buffer.alloc(12, 0xff), [flags]);
