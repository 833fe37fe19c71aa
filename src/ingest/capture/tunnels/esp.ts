import type { Tunnel } from './tunnel.js';

/** Numbers below this are kept for the key exchange, which shares the UDP port, and for future use. */
const FIRST_ASSOCIATION = 256;

/** IPsec (RFC 4303), bare or in UDP to pass NAT (RFC 3948). */
export const esp: Tunnel = {
  name: 'ESP',
  ipProtocols: [50],
  udpPorts: [4500],
  hides: (packet) => packet.capturedBytes >= 8 && packet.uint32(0) >= FIRST_ASSOCIATION,
};
