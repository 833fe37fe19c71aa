import { concatBatches, sliceBatch, type ProbeBatch, type TimeBase } from '../../../probes/batch.js';
import { ProbeBuilder } from '../../../probes/builder.js';

/** Probes with consecutive sequence numbers: added at one end, changed in place, and taken from the other. */
export class ProbeWindow {
  private builder: ProbeBuilder;

  constructor(
    public firstSeq: number,
    private readonly base: TimeBase,
  ) {
    this.builder = new ProbeBuilder(base);
  }

  get length(): number {
    return this.builder.length;
  }

  get lastSeq(): number {
    return this.firstSeq + this.builder.length - 1;
  }

  has(seq: number): boolean {
    return seq >= this.firstSeq && seq <= this.lastSeq;
  }

  append(sentSeconds: number, receivedSeconds: number, bytes: number): void {
    this.builder.add(this.firstSeq + this.length, sentSeconds, receivedSeconds, bytes);
  }

  sentOf(seq: number): number {
    return this.builder.sentAt(seq - this.firstSeq);
  }

  receivedOf(seq: number): number {
    return this.builder.receivedAt(seq - this.firstSeq);
  }

  setReceived(seq: number, receivedSeconds: number): void {
    this.builder.setReceived(seq - this.firstSeq, receivedSeconds);
  }

  /** Shares the window's memory. */
  view(): ProbeBatch {
    return this.builder.view();
  }

  /** Makes the window start at `seq`. Earlier probes are dropped; new ones have NaN for both times. */
  startAt(seq: number): void {
    const old = this.view();
    const skipped = seq - this.firstSeq;
    this.builder = new ProbeBuilder(this.base);
    this.firstSeq = seq;
    for (let i = skipped; i < old.length; i++) {
      if (i < 0) this.append(NaN, NaN, old.bytes[0]);
      else this.append(old.sentSeconds[i], old.receivedSeconds[i], old.bytes[i]);
    }
  }

  take(count: number): ProbeBatch {
    const taken = sliceBatch(this.view(), 0, count);
    if (count === 0) return taken;
    // A few probes must not keep the memory of many alive.
    const isSmallShare = 4 * count < this.length;
    this.startAt(this.firstSeq + count);
    return isSmallShare ? concatBatches([taken]) : taken;
  }
}
