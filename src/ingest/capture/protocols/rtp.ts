import type { Packet } from '../packet/packet.js';
import { Sighting } from './sighting.js';

const HEADER_BYTES = 12;
const COMPACT_EXTENSION = 0xbede;
const LAST_ELEMENT_ID = 15;

/** DNS, NetBIOS, mDNS and LLMNR start with a random number, and then flags that can pass for a sequence. */
const isNameService = (port: number): boolean =>
  port === 53 || port === 137 || port === 5353 || port === 5355;

/** RTP and RTCP, which may share a port, both start with version 2. */
export const isRtpOrRtcp = (packet: Packet): boolean =>
  packet.capturedBytes >= 8 && packet.uint8(0) >> 6 === 2;

/** RFC 5761: RTCP's packet types fall where RTP has payload types 64 to 95. */
export const isRtcp = (packet: Packet): boolean => (packet.uint8(1) & 0x60) === 0x40;

const extensionAt = (packet: Packet): number => HEADER_BYTES + 4 * (packet.uint8(0) & 0x0f);

/** Whether the header is one that RTP could have. */
export function mayBeRtp(packet: Packet): boolean {
  if (packet.capturedBytes < HEADER_BYTES || !isRtpOrRtcp(packet) || isRtcp(packet)) return false;
  if (isNameService(packet.sourcePort) || isNameService(packet.destinationPort)) return false;
  return extensionAt(packet) <= packet.payloadBytes;
}

/** Whether there is a header extension in one of RFC 8285's two forms. */
export function hasKnownExtension(packet: Packet): boolean {
  if (!(packet.uint8(0) & 0x10) || extensionAt(packet) + 4 > packet.capturedBytes) return false;
  const form = packet.uint16(extensionAt(packet));
  return form === COMPACT_EXTENSION || form >> 4 === 0x100;
}

/** For a packet that `mayBeRtp`. */
export function sightRtp(packet: Packet): Sighting {
  const sighting = new Sighting('rtp', packet, packet.uint16(2), packet.uint32(4), 0);
  sighting.ssrc = packet.int32(8);
  sighting.payloadType = packet.uint8(1) & 0x7f;
  if (hasKnownExtension(packet)) readExtensions(packet, extensionAt(packet), sighting);
  return sighting;
}

/**
 * Keeps the elements that may be a transport-wide number, of two bytes or in its second version four,
 * and those that may be abs-send-time, of three. Their ids are agreed outside the stream.
 */
function readExtensions(packet: Packet, start: number, sighting: Sighting): void {
  const isCompact = packet.uint16(start) === COMPACT_EXTENSION;
  const end = Math.min(packet.capturedBytes, start + 4 + 4 * packet.uint16(start + 2));
  for (let at = start + 4; at + 2 < end;) {
    const first = packet.uint8(at++);
    if (first === 0) continue;
    const length = isCompact ? (first & 0x0f) + 1 : packet.uint8(at++);
    const id = isCompact ? first >> 4 : first;
    if (isCompact && id === LAST_ELEMENT_ID) return;
    if ((length === 2 || length === 4) && at + 2 <= end) {
      (sighting.counters ??= []).push({ id, value: packet.uint16(at) });
    } else if (length === 3 && at + 3 <= end) {
      (sighting.clocks ??= []).push({ id, value: packet.uint32(at - 1) & 0xffffff });
    }
    at += length;
  }
}
