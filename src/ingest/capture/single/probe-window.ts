import { allocateBatch, sliceBatch, type ProbeBatch, type TimeBase } from '../../../probes/batch.js';

const SPARE_PROBES = 8;
/** Pages that are not yet written cost nothing, whereas each copy writes new ones; so grow in long strides. */
const GROWTH = 4;
const MOST_SPARE_PROBES = 2 ** 24;

/** Probes with consecutive sequence numbers: added at one end, changed in place, and taken from the other. */
export class ProbeWindow {
  length = 0;
  private columns: ProbeBatch;

  constructor(
    public firstSeq: number,
    base: TimeBase,
  ) {
    this.columns = allocateBatch(SPARE_PROBES, base);
  }

  get lastSeq(): number {
    return this.firstSeq + this.length - 1;
  }

  has(seq: number): boolean {
    return seq >= this.firstSeq && seq <= this.lastSeq;
  }

  append(sentSeconds: number, receivedSeconds: number, bytes: number): void {
    if (this.length === this.columns.length) {
      this.move(this.firstSeq, Math.min((GROWTH - 1) * this.length, MOST_SPARE_PROBES));
    }
    this.set(this.firstSeq + this.length++, sentSeconds, receivedSeconds, bytes);
  }

  set(seq: number, sentSeconds: number, receivedSeconds: number, bytes: number): void {
    const { columns } = this;
    const index = seq - this.firstSeq;
    columns.seq[index] = seq;
    columns.sentSeconds[index] = sentSeconds;
    columns.receivedSeconds[index] = receivedSeconds;
    columns.bytes[index] = bytes;
  }

  sentOf(seq: number): number {
    return this.columns.sentSeconds[seq - this.firstSeq];
  }

  receivedOf(seq: number): number {
    return this.columns.receivedSeconds[seq - this.firstSeq];
  }

  bytesOf(seq: number): number {
    return this.columns.bytes[seq - this.firstSeq];
  }

  setReceived(seq: number, receivedSeconds: number): void {
    this.columns.receivedSeconds[seq - this.firstSeq] = receivedSeconds;
  }

  /** Shares the window's memory. */
  view(): ProbeBatch {
    return sliceBatch(this.columns, 0, this.length);
  }

  /** Adds probes before the first, with NaN for both times. */
  reachBack(seq: number, bytes: number): void {
    const { firstSeq } = this;
    this.move(seq, SPARE_PROBES);
    for (let added = seq; added < firstSeq; added++) this.set(added, NaN, NaN, bytes);
  }

  take(count: number): ProbeBatch {
    const taken = sliceBatch(this.columns, 0, count);
    // Taken probes stay where they are, and the rest move out when they next need room.
    this.columns = sliceBatch(this.columns, count);
    this.firstSeq += count;
    this.length -= count;
    return taken;
  }

  private move(firstSeq: number, spare: number): void {
    const old = this.view();
    const at = this.firstSeq - firstSeq;
    this.firstSeq = firstSeq;
    this.length += at;
    this.columns = allocateBatch(this.length + Math.max(spare, SPARE_PROBES), old);
    for (const name of ['seq', 'sentSeconds', 'receivedSeconds', 'bytes'] as const)
      this.columns[name].set(old[name], at);
  }
}
