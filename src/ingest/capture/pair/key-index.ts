import { firstPast, UNMATCHED } from './track.js';

/** How far to look either way within a bucket, which other keys may share. */
const REACH = 32;

/** Finds packets by key and time. Keys may repeat, as a 16-bit counter's do. */
export class KeyIndex {
  private readonly shift: number;
  private readonly bucketStarts: Int32Array;
  /** Packet indices by bucket, and within one by time. */
  private readonly order: Int32Array;

  constructor(
    private readonly keys: Int32Array,
    private readonly seconds: Float64Array,
  ) {
    const bits = Math.max(1, Math.ceil(Math.log2(keys.length)));
    this.shift = 32 - bits;
    const starts = new Int32Array(2 ** bits + 1);
    for (let i = 0; i < keys.length; i++) starts[this.bucketOf(keys[i])]++;
    for (let bucket = 1; bucket < starts.length; bucket++) starts[bucket] += starts[bucket - 1];
    this.order = new Int32Array(keys.length);
    for (let i = keys.length - 1; i >= 0; i--) this.order[--starts[this.bucketOf(keys[i])]] = i;
    this.bucketStarts = starts;
  }

  /** The packets with this key that are nearest to a time, in order of time. */
  around(key: number, seconds: number): number[] {
    const bucket = this.bucketOf(key);
    const start = this.bucketStarts[bucket];
    const end = this.bucketStarts[bucket + 1];
    const middle = firstPast(start, end, (place) => this.seconds[this.order[place]] >= seconds);
    const found: number[] = [];
    for (let place = Math.max(start, middle - REACH); place < Math.min(end, middle + REACH); place++) {
      if (this.keys[this.order[place]] === key) found.push(this.order[place]);
    }
    return found;
  }

  /** Whether no earlier packet can have this one's key. Most are so, and it takes no search to tell. */
  isSurelyFirst(index: number): boolean {
    return this.order[this.bucketStarts[this.bucketOf(this.keys[index])]] === index;
  }

  nearest(key: number, seconds: number): number {
    let best = UNMATCHED;
    for (const index of this.around(key, seconds)) {
      const distance = Math.abs(this.seconds[index] - seconds);
      if (best === UNMATCHED || distance < Math.abs(this.seconds[best] - seconds)) best = index;
    }
    return best;
  }

  private bucketOf(key: number): number {
    return Math.imul(key, 0x9e3779b1) >>> this.shift;
  }
}
