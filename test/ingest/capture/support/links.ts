import { ethernet, etherType, isV6, join, MAC_ADDRESSES, u16 } from './packets.js';

const pppProtocol = (packet: Buffer) => [0, isV6(packet) ? 0x57 : 0x21];
const pppoe = (packet: Buffer) => join([0x11, 0, 0, 1], u16(packet.length + 2), pppProtocol(packet), packet);
const snap = (packet: Buffer) => join([0xaa, 0xaa, 3, 0, 0, 0], etherType(packet), packet);
const wifi = (packet: Buffer) =>
  join([0x88, 1, 0, 0], MAC_ADDRESSES, [2, 0, 0, 0, 0, 3, 0, 0, 0, 0], snap(packet));
const LABEL = [0, 1, 0, 64];
const LAST_LABEL = [0, 2, 1, 64];
const PSEUDOWIRE_LABEL = [0, 3, 1, 64];
const COOKED_ADDRESS = [2, 0, 0, 0, 0, 1, 0, 0];

/** Each link's name, its number in a capture, and how it frames an IP packet. */
export const LINK_CASES: [string, number, (packet: Buffer) => Buffer][] = [
  ['Ethernet', 1, ethernet],
  ['Ethernet with a trailer', 1, (p) => join(ethernet(p), [1, 2, 3, 4])],
  ['a VLAN', 1, (p) => join(MAC_ADDRESSES, [0x81, 0, 0, 7], etherType(p), p)],
  ['two VLAN tags', 1, (p) => join(MAC_ADDRESSES, [0x88, 0xa8, 0, 7, 0x81, 0, 0, 8], etherType(p), p)],
  ['MPLS', 1, (p) => join(MAC_ADDRESSES, [0x88, 0x47], LABEL, LAST_LABEL, p)],
  [
    'an MPLS pseudowire',
    1,
    (p) => join(MAC_ADDRESSES, [0x88, 0x47], PSEUDOWIRE_LABEL, [0, 0, 0, 0], ethernet(p)),
  ],
  ['PPPoE in a VLAN', 1, (p) => join(MAC_ADDRESSES, [0x81, 0, 0, 7, 0x88, 0x64], pppoe(p))],
  ['802.2 SNAP', 1, (p) => join(MAC_ADDRESSES, u16(p.length + 8), snap(p))],
  ['bare PPPoE', 51, pppoe],
  ['Linux SLL', 113, (p) => join([0, 0, 0, 1, 0, 6], COOKED_ADDRESS, etherType(p), p)],
  ['Linux SLL2', 276, (p) => join(etherType(p), [0, 0, 0, 0, 0, 2, 0, 1, 0, 6], COOKED_ADDRESS, p)],
  ['raw IP', 101, (p) => p],
  ['macOS loopback', 0, (p) => join([isV6(p) ? 30 : 2, 0, 0, 0], p)],
  ['OpenBSD loopback', 108, (p) => join([0, 0, 0, isV6(p) ? 24 : 2], p)],
  ["ns-3's PPP", 9, (p) => join(pppProtocol(p), p)],
  ['PPP with a short protocol field', 9, (p) => join(pppProtocol(p).slice(1), p)],
  ['PPP in HDLC framing', 50, (p) => join([0xff, 3], pppProtocol(p), p)],
  ['Cisco HDLC', 104, (p) => join([0x0f, 0], etherType(p), p)],
  ['802.11', 105, wifi],
  ['radiotap', 127, (p) => join([0, 0, 8, 0, 0, 0, 0, 0], wifi(p))],
];
