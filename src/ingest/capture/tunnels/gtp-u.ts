import { NOT_IP } from '../packet/framing.js';
import type { Tunnel } from './tunnel.js';

const USER_DATA = 0xff;
const HAS_EXTENSION = 4;

/** 3GPP TS 29.281, between a mobile network's base stations and its core. 5G always adds an extension header. */
export const gtpU: Tunnel = {
  name: 'GTP-U',
  udpPorts: [2152],
  findIp(packet) {
    if (packet.capturedBytes < 12 || packet.uint8(0) >> 4 !== 3 || packet.uint8(1) !== USER_DATA)
      return NOT_IP;
    const flags = packet.uint8(0);
    let offset = flags & 7 ? 12 : 8;
    // Each extension starts with its length in words, and ends with the next one's type.
    while (flags & HAS_EXTENSION && packet.uint8(offset - 1) !== 0) {
      const bytes = offset < packet.capturedBytes ? 4 * packet.uint8(offset) : 0;
      offset += bytes;
      if (bytes === 0 || offset > packet.capturedBytes) return NOT_IP;
    }
    return packet.payloadAt + offset;
  },
};
