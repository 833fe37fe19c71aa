import type { RedRule } from '../disciplines/red.js';
import { NumberQueue } from '../engine/number-queue.js';

/** The rule by which a `FifoLink` drops packets. It keeps only the times at which packets leave. */
export interface FifoLimit {
  /** Takes in a packet that would wait so long and leave then, unless it must be dropped. */
  admit(nowSeconds: number, leavesSeconds: number, waitSeconds: number, bytes: number): boolean;
}

/** Wraps to 0 without a branch, which in a short ring the processor would often guess wrong. */
export const nextInRing = (index: number, length: number): number =>
  (index + 1) & ((index + 1 - length) >> 31);

/** Room for so many packets, the one in service included. */
export class PacketLimit implements FifoLimit {
  /** A ring of the packets last admitted. The buffer is full just when the oldest of them is yet to leave. */
  readonly departureSeconds: Float64Array;
  oldest = 0;

  constructor(limit: number) {
    this.departureSeconds = new Float64Array(limit);
  }

  admit(nowSeconds: number, leavesSeconds: number): boolean {
    const { departureSeconds, oldest } = this;
    if (departureSeconds[oldest] > nowSeconds) return false;
    departureSeconds[oldest] = leavesSeconds;
    this.oldest = nextInRing(oldest, departureSeconds.length);
    return true;
  }
}

/** Room for so many bytes, besides the packet in service. */
export class ByteLimit implements FifoLimit {
  private readonly startSeconds = new NumberQueue();
  private readonly sizes = new NumberQueue();
  private waitingBytes = 0;

  constructor(private readonly limit: number) {}

  admit(nowSeconds: number, _leavesSeconds: number, waitSeconds: number, bytes: number): boolean {
    if (waitSeconds === 0) return true;
    while (this.startSeconds.length > 0 && this.startSeconds.get(0) <= nowSeconds) {
      this.startSeconds.shift();
      this.waitingBytes -= this.sizes.shift();
    }
    if (this.waitingBytes + bytes > this.limit) return false;
    this.startSeconds.push(nowSeconds + waitSeconds);
    this.sizes.push(bytes);
    this.waitingBytes += bytes;
    return true;
  }
}

/** RED's early drops, in front of a hard limit. */
export class RedLimit implements FifoLimit {
  private readonly departureSeconds = new NumberQueue();
  private lastDepartureSeconds = 0;

  constructor(
    private readonly rule: RedRule,
    private readonly hardLimit: FifoLimit,
  ) {}

  admit(nowSeconds: number, leavesSeconds: number, waitSeconds: number, bytes: number): boolean {
    const { departureSeconds } = this;
    while (departureSeconds.length > 0 && departureSeconds.get(0) <= nowSeconds) departureSeconds.shift();
    const waitingPackets = Math.max(departureSeconds.length - 1, 0);
    if (this.rule.drops(waitingPackets, nowSeconds - this.lastDepartureSeconds)) return false;
    if (!this.hardLimit.admit(nowSeconds, leavesSeconds, waitSeconds, bytes)) return false;
    this.lastDepartureSeconds = leavesSeconds;
    departureSeconds.push(leavesSeconds);
    return true;
  }
}
