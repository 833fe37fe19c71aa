import type { RedRule } from '../disciplines/red.js';
import { NumberQueue } from '../engine/number-queue.js';
import type { Passage } from './passage.js';

/** The rule by which a `FifoLink` drops packets. It keeps only the times at which packets leave. */
export interface FifoLimit {
  /** Takes the packet in, unless it must be dropped. */
  admit(passage: Passage): boolean;
}

/** Room for so many packets, the one in service included. */
export class PacketLimit implements FifoLimit {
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
export class ByteLimit implements FifoLimit {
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

/** RED's early drops, in front of a hard limit. */
export class RedLimit implements FifoLimit {
  private readonly departureSeconds = new NumberQueue();
  private lastDepartureSeconds = 0;

  constructor(
    private readonly rule: RedRule,
    private readonly hardLimit: FifoLimit,
  ) {}

  admit(passage: Passage): boolean {
    const { departureSeconds } = this;
    while (departureSeconds.length > 0 && departureSeconds.get(0) <= passage.offeredSeconds)
      departureSeconds.shift();
    const waitingPackets = Math.max(departureSeconds.length - 1, 0);
    if (this.rule.drops(waitingPackets, passage.offeredSeconds - this.lastDepartureSeconds)) return false;
    if (!this.hardLimit.admit(passage)) return false;
    this.lastDepartureSeconds = passage.departureSeconds;
    departureSeconds.push(passage.departureSeconds);
    return true;
  }
}
