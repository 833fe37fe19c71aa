import { NumberQueue } from '../engine/number-queue.js';
import type { Passage } from '../passage.js';

/** The rule by which a link drops packets. */
export interface LinkBuffer {
  /** Takes the packet in, unless it must be dropped. */
  admit(passage: Passage): boolean;
}

/** Room for so many packets, the one in service included. */
export class PacketLimit implements LinkBuffer {
  /** A ring of the packets last admitted. The buffer is full just when the oldest of them is yet to leave. */
  private readonly departureSeconds: Float64Array;
  private oldest = 0;

  constructor(limit: number) {
    this.departureSeconds = new Float64Array(limit);
  }

  admit(passage: Passage): boolean {
    const { departureSeconds, oldest } = this;
    if (departureSeconds[oldest] > passage.offeredSeconds) return false;
    departureSeconds[oldest] = passage.departureSeconds;
    this.oldest = oldest + 1 < departureSeconds.length ? oldest + 1 : 0;
    return true;
  }
}

/** Room for so many bytes, besides the packet in service. */
export class ByteLimit implements LinkBuffer {
  private readonly startSeconds = new NumberQueue();
  private readonly sizes = new NumberQueue();
  private waitingBytes = 0;

  constructor(private readonly limit: number) {}

  admit({ bytes, offeredSeconds, waitSeconds }: Passage): boolean {
    if (waitSeconds === 0) return true;
    while (this.startSeconds.length > 0 && this.startSeconds.get(0) <= offeredSeconds) {
      this.startSeconds.shift();
      this.waitingBytes -= this.sizes.shift();
    }
    if (this.waitingBytes + bytes > this.limit) return false;
    this.startSeconds.push(offeredSeconds + waitSeconds);
    this.sizes.push(bytes);
    this.waitingBytes += bytes;
    return true;
  }
}
