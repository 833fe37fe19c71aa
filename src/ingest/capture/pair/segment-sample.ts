import type { Packet } from '../packet/packet.js';

/** Up to here every key is kept, and from here on those that both captures would choose. */
const FULL_SAMPLE = 1000;
const MOST_KEYS = 100_000;
const SAMPLED_BITS = 0x3f;
const FEWEST_SHARED = 5;
const LEAST_SHARED_SHARE = 0.1;

/** Some of a capture's TCP segments, by their sequence and acknowledgement numbers, which NAT leaves alone. */
export class SegmentSample {
  private readonly keys = new Set<number>();

  add(segment: Packet): void {
    const { keys } = this;
    const key = Math.imul(segment.int32(4) ^ Math.imul(segment.int32(8), 0x85ebca6b), 0x9e3779b1) >>> 2;
    if (keys.size < FULL_SAMPLE || (((key >>> 16) & SAMPLED_BITS) === 0 && keys.size < MOST_KEYS))
      keys.add(key);
  }

  /** Whether both saw the same segments, beyond a few that were sent again. */
  isSharedWith(other: SegmentSample): boolean {
    const shared = [...this.keys].filter((key) => other.keys.has(key)).length;
    const smaller = Math.min(this.keys.size, other.keys.size, FULL_SAMPLE);
    return shared >= Math.max(FEWEST_SHARED, LEAST_SHARED_SHARE * smaller);
  }
}
