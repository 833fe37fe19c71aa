import type { Packet } from '../packet/packet.js';
import { Sighting } from './sighting.js';

const HEADER_BYTES = 12;
/** DNS, NetBIOS, mDNS and LLMNR start with a random number, and then flags that can pass for a sequence. */
const isNameService = (port: number): boolean =>
  port === 53 || port === 137 || port === 5353 || port === 5355;

/** RTP and RTCP, which may share a port, both start with version 2. */
export const isRtpOrRtcp = (packet: Packet): boolean =>
  packet.capturedBytes >= 8 && packet.uint8(0) >> 6 === 2;

/** RFC 5761: RTCP's packet types fall where RTP has payload types 64 to 95. */
export const isRtcp = (packet: Packet): boolean => (packet.uint8(1) & 0x60) === 0x40;

export function sightRtp(packet: Packet): Sighting | undefined {
  if (packet.capturedBytes < HEADER_BYTES) return undefined;
  if (isNameService(packet.sourcePort) || isNameService(packet.destinationPort)) return undefined;
  const headerBytes = HEADER_BYTES + 4 * (packet.uint8(0) & 0x0f);
  if (headerBytes > packet.payloadBytes) return undefined;
  const sighting = new Sighting('rtp', packet, packet.uint16(2), packet.uint32(4), 0);
  sighting.ssrc = packet.int32(8);
  sighting.payloadType = packet.uint8(1) & 0x7f;
  if (packet.uint8(0) & 0x10) sighting.extensions = twoByteExtensions(packet, headerBytes);
  return sighting;
}

/** RFC 8285. A transport-wide sequence number is one of these; its second version adds two bytes more. */
function twoByteExtensions(packet: Packet, start: number): number[] | undefined {
  if (start + 4 > packet.capturedBytes) return undefined;
  const isCompact = packet.uint16(start) === 0xbede;
  if (!isCompact && packet.uint16(start) >> 4 !== 0x100) return undefined;
  const end = Math.min(packet.capturedBytes, start + 4 + 4 * packet.uint16(start + 2));
  const found: number[] = [];
  for (let at = start + 4; at + 2 < end;) {
    const first = packet.uint8(at++);
    if (first === 0) continue;
    const length = isCompact ? (first & 0x0f) + 1 : packet.uint8(at++);
    const id = isCompact ? first >> 4 : first;
    if ((length === 2 || length === 4) && at + 2 <= end) found.push(id * 65536 + packet.uint16(at));
    at += length;
  }
  return found;
}
