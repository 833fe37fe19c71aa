import { afterPpp, afterTunnelType, NOT_IP } from '../packet/framing.js';
import type { Packet } from '../packet/packet.js';
import { endOf, type Tunnel } from './tunnel.js';

/** Its IP protocol number. */
export const GRE = 47;
/** The flag for a sequence number. */
export const HAS_SEQUENCE = 0x1000;
/** Each adds a word: a checksum, a key, a sequence number, and PPTP's acknowledgement. */
const OPTIONAL_WORDS = [0x8000, 0x2000, HAS_SEQUENCE, 0x0080];
const PPP = 0x880b;

/** Where a GRE header of at least four captured bytes ends, from the start of the payload. */
export function greHeaderBytes(packet: Packet): number {
  const flags = packet.uint16(0);
  return OPTIONAL_WORDS.reduce((bytes, flag) => bytes + (flags & flag ? 4 : 0), 4);
}

/** RFC 2784 and 2890, with Ethernet (NVGRE) or PPP (PPTP) inside too, and in UDP (RFC 8086). */
export const gre: Tunnel = {
  name: 'GRE',
  ipProtocols: [GRE],
  udpPorts: [4754],
  findIp(packet) {
    if (packet.capturedBytes < 4) return NOT_IP;
    const [type, at] = [packet.uint16(2), packet.payloadAt + greHeaderBytes(packet)];
    if (type === PPP) return afterPpp(packet.view, at, endOf(packet));
    return afterTunnelType(packet.view, type, at, endOf(packet));
  },
};
