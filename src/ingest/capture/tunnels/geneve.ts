import { afterTunnelType, NOT_IP } from '../packet/framing.js';
import { endOf, type Tunnel } from './tunnel.js';

const HEADER_BYTES = 8;

/** RFC 8926: version 0, the options' length in words, and the type of what follows them. */
export const geneve: Tunnel = {
  name: 'Geneve',
  udpPorts: [6081],
  findIp(packet) {
    if (packet.capturedBytes < HEADER_BYTES || packet.uint8(0) >> 6 !== 0) return NOT_IP;
    const at = packet.payloadAt + HEADER_BYTES + 4 * packet.uint8(0);
    return afterTunnelType(packet.view, packet.uint16(2), at, endOf(packet));
  },
};
