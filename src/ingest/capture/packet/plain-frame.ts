import type { Frame } from '../container/frame.js';
import { Content } from './content.js';
import { TCP, UDP, type Packet } from './packet.js';

/** Ethernet's type for IPv4, then version 4 with no options. */
const PLAIN_IPV4 = 0x080045;
/** Where a plain frame's IP header starts. */
export const IP_AT = 14;
const [TRANSPORT_AT, UDP_HEADER_BYTES] = [34, 8];
const LEAST_TRANSPORT_BYTES = 14;
const FRAGMENT_BITS = 0x3fff0000;

/**
 * Nearly all frames are UDP or TCP, whole, in IPv4 without options, straight on Ethernet. This reads those in one
 * step, as the layer-by-layer readers would, and gives `notIp` for any other, which is then theirs to read.
 */
export function readPlainFrame(packet: Packet, { view, start, end }: Frame): Content {
  if (end - start < TRANSPORT_AT + LEAST_TRANSPORT_BYTES) return Content.notIp;
  const typeAndVersion = view.getInt32(start + IP_AT - 2);
  const lengthAndId = view.getInt32(start + IP_AT + 2);
  const placeAndProtocol = view.getInt32(start + IP_AT + 6);
  const protocol = placeAndProtocol & 0xff;
  const at = start + TRANSPORT_AT;
  const sentEnd = start + IP_AT + (lengthAndId >>> 16);
  if (typeAndVersion >> 8 !== PLAIN_IPV4 || placeAndProtocol & FRAGMENT_BITS) return Content.notIp;
  if ((protocol !== UDP && protocol !== TCP) || sentEnd < at + LEAST_TRANSPORT_BYTES) return Content.notIp;

  const ports = view.getInt32(at);
  const capturedBytes = (end < sentEnd ? end : sentEnd) - at;
  // Storing a new object into an old one is a call into the garbage collector, even if it is there already.
  if (packet.view !== view) packet.view = view;
  packet.ecn = typeAndVersion & 3;
  packet.ipId = lengthAndId & 0xffff;
  packet.hopLimit = (placeAndProtocol >> 8) & 0xff;
  packet.protocol = protocol;
  packet.addressesAt = at - 8;
  packet.addressBytes = 4;
  packet.sourceWord = view.getInt32(at - 8);
  packet.destinationWord = view.getInt32(at - 4);
  packet.sourcePort = ports >>> 16;
  packet.destinationPort = ports & 0xffff;
  packet.isEchoReply = false;
  const headerBytes = protocol === UDP ? UDP_HEADER_BYTES : 0;
  const statedBytes = protocol === UDP ? view.getUint16(at + 4) : sentEnd - at;
  packet.payloadAt = at + headerBytes;
  packet.capturedBytes = capturedBytes - headerBytes;
  packet.payloadBytes = (statedBytes > capturedBytes ? statedBytes : capturedBytes) - headerBytes;
  return protocol === UDP ? Content.udp : Content.tcp;
}
