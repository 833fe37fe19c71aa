import { afterEthernet, afterMpls, NOT_IP } from '../packet/framing.js';
import { endOf, type Tunnel } from './tunnel.js';

const HEADER_BYTES = 8;
const [HAS_NETWORK_ID, HAS_NEXT_PROTOCOL] = [0x08, 0x04];
const NEXT = { ipv4: 1, ipv6: 2, ethernet: 3, mpls: 5 };

/** RFC 7348, also on Linux's default port, and its extension for other payloads (VXLAN-GPE). */
export const vxlan: Tunnel = {
  name: 'VXLAN',
  udpPorts: [4789, 4790, 8472],
  findIp(packet) {
    if (packet.capturedBytes < HEADER_BYTES || !(packet.uint8(0) & HAS_NETWORK_ID)) return NOT_IP;
    const at = packet.payloadAt + HEADER_BYTES;
    const next = packet.uint8(0) & HAS_NEXT_PROTOCOL ? packet.uint8(3) : NEXT.ethernet;
    if (next === NEXT.ethernet) return afterEthernet(packet.view, at, endOf(packet));
    if (next === NEXT.mpls) return afterMpls(packet.view, at, endOf(packet));
    return next === NEXT.ipv4 || next === NEXT.ipv6 ? at : NOT_IP;
  },
};
