import type { Tunnel } from './tunnel.js';

/** Either version of IP directly in either: RFC 2003, 2473 and 4213, and so DS-Lite and SRv6 too. */
export const ipInIp: Tunnel = {
  name: 'IP-in-IP',
  ipProtocols: [4, 41],
  findIp: (packet) => packet.payloadAt,
};
