import { ICMP, ICMP_V6, TCP, UDP, type Packet } from './packet.js';

/** What a frame turned out to hold. Only the first two fill in the packet. */
export const Content = {
  udp: 0,
  echo: 1,
  tcp: 2,
  otherIcmp: 3,
  laterFragment: 4,
  otherIp: 5,
  cutShort: 6,
  notIp: 7,
  unknownLink: 8,
} as const;
export type Content = (typeof Content)[keyof typeof Content];

const HOP_BY_HOP = 0;
const ROUTING = 43;
const FRAGMENT = 44;
const AUTHENTICATION = 51;
const DESTINATION_OPTIONS = 60;

/** Reads the IP packet between `at` and `end` of `view` into `packet`. */
export function readIp(packet: Packet, view: DataView, at: number, end: number): Content {
  if (at >= end) return Content.cutShort;
  const version = view.getUint8(at) >> 4;
  if (version === 4) return readIpv4(packet, view, at, end);
  return version === 6 ? readIpv6(packet, view, at, end) : Content.notIp;
}

function readIpv4(packet: Packet, view: DataView, at: number, end: number): Content {
  if (at + 20 > end) return Content.cutShort;
  const protocol = view.getUint8(at + 9);
  if (protocol === TCP) return Content.tcp;
  const headerBytes = (view.getUint8(at) & 0x0f) * 4;
  if (headerBytes < 20) return Content.notIp;
  if (view.getUint16(at + 6) & 0x1fff) return Content.laterFragment;
  packet.ipId = view.getUint16(at + 4);
  packet.hopLimit = view.getUint8(at + 8);
  packet.addressesAt = at + 12;
  packet.addressBytes = 4;
  // With segmentation offload the length is left 0 for the network card to fill in.
  const sentEnd = at + (view.getUint16(at + 2) || end - at);
  return readTransport(packet, view, protocol, at + headerBytes, Math.min(end, sentEnd), sentEnd);
}

function readIpv6(packet: Packet, view: DataView, at: number, end: number): Content {
  if (at + 40 > end) return Content.cutShort;
  packet.ipId = 0;
  packet.hopLimit = view.getUint8(at + 7);
  packet.addressesAt = at + 8;
  packet.addressBytes = 16;
  const sentEnd = at + 40 + (view.getUint16(at + 4) || end - at - 40);
  return readTransport(packet, view, view.getUint8(at + 6), at + 40, Math.min(end, sentEnd), sentEnd);
}

function isExtension(protocol: number): boolean {
  return (
    protocol === HOP_BY_HOP ||
    protocol === ROUTING ||
    protocol === FRAGMENT ||
    protocol === AUTHENTICATION ||
    protocol === DESTINATION_OPTIONS
  );
}

function readTransport(
  packet: Packet,
  view: DataView,
  protocol: number,
  at: number,
  end: number,
  sentEnd: number,
): Content {
  while (protocol !== UDP && isExtension(protocol)) {
    if (at + 8 > end) return Content.cutShort;
    if (protocol === FRAGMENT && view.getUint16(at + 2) & 0xfff8) return Content.laterFragment;
    const length = view.getUint8(at + 1);
    const bytes = protocol === FRAGMENT ? 8 : protocol === AUTHENTICATION ? 4 * length + 8 : 8 * length + 8;
    protocol = view.getUint8(at);
    at += bytes;
  }
  if (protocol === TCP) return Content.tcp;
  if (protocol !== UDP && protocol !== ICMP && protocol !== ICMP_V6) return Content.otherIp;
  if (at + 8 > end) return Content.cutShort;
  packet.view = view;
  packet.protocol = protocol;
  if (protocol !== UDP) return readEcho(packet, at, end, sentEnd);
  packet.sourcePort = view.getUint16(at);
  packet.destinationPort = view.getUint16(at + 2);
  packet.payloadAt = at + 8;
  packet.capturedBytes = end - at - 8;
  // A first fragment's UDP header tells the whole length, however the datagram was split.
  packet.payloadBytes = Math.max(view.getUint16(at + 4) - 8, packet.capturedBytes);
  return Content.udp;
}

function readEcho(packet: Packet, at: number, end: number, sentEnd: number): Content {
  const type = packet.view.getUint8(at);
  const isVersion4 = packet.protocol === ICMP;
  packet.isEchoReply = type === (isVersion4 ? 0 : 129);
  if (!packet.isEchoReply && type !== (isVersion4 ? 8 : 128)) return Content.otherIcmp;
  packet.sourcePort = packet.destinationPort = 0;
  packet.payloadAt = at + 4;
  packet.capturedBytes = end - at - 4;
  packet.payloadBytes = sentEnd - at - 4;
  return Content.echo;
}
