import { datagram, ethernet, etherType, ip, join, padToWord, u16, u32 } from './packets.js';

const OUTER = { from: '203.0.113.1', to: '203.0.113.2', fromPort: 55555 };
const OUTER_V6 = { from: '2001:db8:1::1', to: '2001:db8:1::2' };
const inUdp = (toPort: number, ...parts: (Buffer | number[])[]) =>
  ip(17, datagram(join(...parts), { ...OUTER, toPort }), OUTER);
const inGre = (...parts: (Buffer | number[])[]) => ip(47, join(...parts), OUTER);
const vxlan = (packet: Buffer, port = 4789) => inUdp(port, [8, 0, 0, 0], u32(100 << 8), ethernet(packet));
export const ipInIp = (packet: Buffer) => ip(4, packet, OUTER);

/** Each tunnel's name, a remark, and how it wraps an IP packet in another. */
export const TUNNEL_CASES: [string, string, (packet: Buffer) => Buffer][] = [
  ['VXLAN', 'plain', (p) => vxlan(p)],
  ['VXLAN', "on Linux's port", (p) => vxlan(p, 8472)],
  ['VXLAN', 'GPE', (p) => inUdp(4790, [0x0c, 0, 0, 1], u32(100 << 8), p)],
  ['VXLAN', 'around GRE', (p) => vxlan(inGre([0, 0], etherType(p), p))],
  [
    'Geneve',
    'with an option',
    (p) => inUdp(6081, [2, 0, 0x65, 0x58], u32(256), [1, 2, 3, 1], u32(7), ethernet(p)),
  ],
  ['GRE', 'plain', (p) => inGre([0, 0], etherType(p), p)],
  ['GRE', 'with checksum, key and number', (p) => inGre([0xb0, 0], etherType(p), u32(0), u32(7), u32(1), p)],
  ['GRE', 'bridging', (p) => inGre([0x20, 0, 0x65, 0x58], u32(7), ethernet(p))],
  [
    'GRE',
    'of PPTP',
    (p) => inGre([0x30, 0x81, 0x88, 0x0b], u16(p.length + 4), u16(1), u32(1), u32(1), [0xff, 3, 0, 0x21], p),
  ],
  ['ERSPAN', 'type I', (p) => inGre([0, 0, 0x88, 0xbe], ethernet(p))],
  ['ERSPAN', 'type II', (p) => inGre([0x10, 0, 0x88, 0xbe], u32(1), [0x10, 0, 0, 1], u32(0), ethernet(p))],
  [
    'ERSPAN',
    'type III',
    (p) => inGre([0x10, 0, 0x22, 0xeb], u32(1), [0x20, 0, 0, 1], u32(0), u32(1), u32(0), u32(0), ethernet(p)),
  ],
  ['GTP-U', 'plain', (p) => inUdp(2152, [0x30, 0xff], u16(p.length), u32(7), p)],
  [
    'GTP-U',
    'of 5G',
    (p) => inUdp(2152, [0x34, 0xff], u16(p.length + 8), u32(7), [0, 0, 0, 0x85, 1, 0, 9, 0], p),
  ],
  ['IP-in-IP', 'plain', ipInIp],
  ['IP-in-IP', 'over IPv6', (p) => ip(4, p, OUTER_V6)],
];

export const turnChannel = (payload: Buffer) => join(u16(0x4001), u16(payload.length), payload);

export function turnIndication(payload: Buffer) {
  const attributes = join(
    u16(0x12),
    u16(8),
    [0, 1, 2, 3, 4, 5, 6, 7],
    u16(0x13),
    u16(payload.length),
    padToWord(payload),
  );
  return join(u16(0x17), u16(attributes.length), u32(0x2112a442), Buffer.alloc(12), attributes);
}
