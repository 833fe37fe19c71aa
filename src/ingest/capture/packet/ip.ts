import { Content } from './content.js';
import { TCP, UDP, type Fragment, type Packet } from './packet.js';
import { readTransportHeader } from './transports.js';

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
  const headerBytes = (view.getUint8(at) & 0x0f) * 4;
  if (headerBytes < 20) return Content.notIp;
  packet.ipId = view.getUint16(at + 4);
  packet.ecn = view.getUint8(at + 1) & 3;
  packet.hopLimit = view.getUint8(at + 8);
  packet.addressesAt = at + 12;
  packet.addressBytes = 4;
  packet.sourceWord = view.getInt32(at + 12);
  packet.destinationWord = view.getInt32(at + 16);
  // With segmentation offload the length is left 0 for the network card to fill in.
  const sentEnd = at + (view.getUint16(at + 2) || end - at + packet.uncapturedBytes);
  const place = view.getUint16(at + 6) & 0x3fff;
  if (place !== 0) {
    const fragment = {
      id: packet.ipId,
      offset: 8 * (place & 0x1fff),
      bytes: sentEnd - at - headerBytes,
      isLast: place < 0x2000,
    };
    if (noteFragment(packet, view, protocol, fragment)) return Content.laterFragment;
  }
  return readTransport(packet, view, protocol, at + headerBytes, Math.min(end, sentEnd), sentEnd);
}

function readIpv6(packet: Packet, view: DataView, at: number, end: number): Content {
  if (at + 40 > end) return Content.cutShort;
  packet.ipId = 0;
  packet.ecn = (view.getUint8(at + 1) >> 4) & 3;
  packet.hopLimit = view.getUint8(at + 7);
  packet.addressesAt = at + 8;
  packet.addressBytes = 16;
  packet.sourceWord = view.getInt32(at + 20);
  packet.destinationWord = view.getInt32(at + 36);
  const sentEnd = at + 40 + (view.getUint16(at + 4) || end - at - 40 + packet.uncapturedBytes);
  return readTransport(packet, view, view.getUint8(at + 6), at + 40, Math.min(end, sentEnd), sentEnd);
}

/** Returns whether it is a later fragment. Of fragments within fragments, the outer ones are those on the wire. */
function noteFragment(
  packet: Packet,
  view: DataView,
  protocol: number,
  place: Omit<Fragment, 'hosts'>,
): boolean {
  const addresses = Buffer.from(view.buffer, view.byteOffset + packet.addressesAt, 2 * packet.addressBytes);
  packet.fragment ??= { ...place, hosts: `${addresses.toString('latin1')}${protocol}` };
  return place.offset > 0;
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
  while (protocol !== UDP && protocol !== TCP && isExtension(protocol)) {
    if (at + 8 > end) return Content.cutShort;
    const place = protocol === FRAGMENT ? view.getUint16(at + 2) & 0xfff9 : 0;
    if (place !== 0) {
      const fragment = {
        id: view.getUint32(at + 4),
        offset: place & 0xfff8,
        bytes: sentEnd - at - 8,
        isLast: (place & 1) === 0,
      };
      if (noteFragment(packet, view, view.getUint8(at), fragment)) return Content.laterFragment;
    }
    const length = view.getUint8(at + 1);
    const bytes = protocol === FRAGMENT ? 8 : protocol === AUTHENTICATION ? 4 * length + 8 : 8 * length + 8;
    protocol = view.getUint8(at);
    at += bytes;
  }
  packet.view = view;
  packet.protocol = protocol;
  packet.isEchoReply = false;
  return readTransportHeader(packet, at, end, sentEnd);
}
