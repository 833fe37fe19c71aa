// The framing of a compound RTCP packet (RFC 3550), and of its secure form (RFC 3711 and 7714).
import type { Packet } from '../packet/packet.js';

/** `cut`: the snap length hides the rest, so it may be either of the others. */
export type Compound = 'plain' | 'cut' | 'encrypted' | 'other';

/** SRTCP's trailers by their length, with where each has its "encrypted" flag: before an HMAC tag, or after GCM's. */
const FLAG_AT_BY_TRAILER_BYTES = new Map([
  [8, 0],
  [14, 0],
  [20, 16],
]);
const SHORTEST_TRAILER_BYTES = 8;

/** Where the part that starts at `at` ends, as it was sent. */
export const endOfPart = (packet: Packet, at: number): number => at + 4 + 4 * packet.uint16(at + 2);

/** Whether a part's header is at `at`, with a length that the datagram can hold. */
export function startsPart(packet: Packet, at: number): boolean {
  if (at + 4 > packet.capturedBytes || (packet.uint16(at) & 0xc0e0) !== 0x80c0) return false;
  return endOfPart(packet, at) <= packet.payloadBytes;
}

/** Encryption leaves the first header readable. What gives it away is that the parts do not fill the datagram. */
export function compoundOf(packet: Packet): Compound {
  let at = 0;
  while (startsPart(packet, at)) at = endOfPart(packet, at);
  const restBytes = packet.payloadBytes - at;
  if (at === 0) return 'other';
  if (restBytes === 0) return 'plain';
  if (at + 4 > packet.capturedBytes) return restBytes % 4 === 0 ? 'cut' : 'encrypted';
  const flagAt = at + (FLAG_AT_BY_TRAILER_BYTES.get(restBytes) ?? Infinity);
  // A small index with the flag clear: authenticated, and not encrypted.
  if (flagAt + 4 <= packet.capturedBytes && packet.uint8(flagAt) === 0) return 'plain';
  return restBytes < SHORTEST_TRAILER_BYTES ? 'other' : 'encrypted';
}
