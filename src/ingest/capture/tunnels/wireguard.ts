import type { Tunnel } from './tunnel.js';

const TRANSPORT_DATA = 0x04000000;
const SHORTEST_BYTES = 32;

/** On any port: message type 4, three zero bytes, a receiver, and a 64-bit counter whose upper half stays zero. */
export const wireGuard: Tunnel = {
  name: 'WireGuard',
  firstBytes: [[4, 4]],
  hides: (packet) =>
    packet.capturedBytes >= 4 &&
    packet.payloadBytes >= SHORTEST_BYTES &&
    packet.uint32(0) === TRANSPORT_DATA &&
    (packet.capturedBytes < 16 || packet.uint32(12) === 0),
};
