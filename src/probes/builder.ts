import { allocateBatch, sliceBatch, ZERO_TIME_BASE, type ProbeBatch, type TimeBase } from './batch.js';

const FIRST_CAPACITY = 8;
/** Pages that are not yet written cost nothing, whereas each copy writes new ones; so grow in long strides. */
const GROWTH = 4;
const MOST_SPARE_PROBES = 2 ** 24;

/** Collects probes one at a time, at constant amortised cost. */
export class ProbeBuilder {
  length = 0;
  private columns: ProbeBatch;

  constructor(base: TimeBase = ZERO_TIME_BASE) {
    this.columns = allocateBatch(FIRST_CAPACITY, base);
  }

  /** Returns the probe's index, for `setReceived`. */
  add(seq: number, sentSeconds: number, receivedSeconds: number, bytes: number): number {
    if (this.length === this.columns.length) this.grow();
    const { columns } = this;
    const index = this.length++;
    columns.seq[index] = seq;
    columns.sentSeconds[index] = sentSeconds;
    columns.receivedSeconds[index] = receivedSeconds;
    columns.bytes[index] = bytes;
    return index;
  }

  sentAt(index: number): number {
    return this.columns.sentSeconds[index];
  }

  receivedAt(index: number): number {
    return this.columns.receivedSeconds[index];
  }

  setReceived(index: number, receivedSeconds: number): void {
    this.columns.receivedSeconds[index] = receivedSeconds;
  }

  /** The probes so far, in the order added. It shares the builder's memory. */
  view(): ProbeBatch {
    return sliceBatch(this.columns, 0, this.length);
  }

  private grow(): void {
    const old = this.columns;
    this.columns = allocateBatch(Math.min(GROWTH * old.length, old.length + MOST_SPARE_PROBES), old);
    this.columns.seq.set(old.seq);
    this.columns.sentSeconds.set(old.sentSeconds);
    this.columns.receivedSeconds.set(old.receivedSeconds);
    this.columns.bytes.set(old.bytes);
  }
}
