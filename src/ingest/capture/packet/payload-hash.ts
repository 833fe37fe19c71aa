import { ICMP, ICMP_V6, type Packet } from './packet.js';

/**
 * Two captures may have different snap lengths, so each packet is hashed to each of these lengths of payload.
 * A "depth" is how many of the hashes are whole.
 */
const HASHED_BYTES = [4, 12, 24, 64];
/** The depth of a packet whose hashes are all whole. */
export const FULL_DEPTH = HASHED_BYTES.length;
/** From here on, the hash takes in the sequence number and time of all the usual probe formats. */
export const TELLING_DEPTH = 2;

/** Writes the payload's hashes from `out[at]` on, and returns their depth. */
export function hashPayload(packet: Packet, out: Int32Array, at: number): number {
  // NAT rewrites an echo's identifier.
  const start = packet.protocol === ICMP || packet.protocol === ICMP_V6 ? 2 : 0;
  let hash = 1;
  let offset = start;
  for (let depth = 0; depth < FULL_DEPTH; depth++) {
    const end = Math.min(start + HASHED_BYTES[depth], packet.payloadBytes);
    if (end > packet.capturedBytes) return depth;
    for (; offset < end; offset += offset + 4 <= end ? 4 : 1) {
      hash = Math.imul(hash ^ (offset + 4 <= end ? packet.int32(offset) : packet.uint8(offset)), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    out[at + depth] = hash;
  }
  return FULL_DEPTH;
}
