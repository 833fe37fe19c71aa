import {
  allocateBatch,
  isLost,
  LOST,
  sliceBatch,
  UNTIMED,
  type ProbeBatch,
  type TimeBase,
} from '../../probes/batch.js';

const ARRIVED = 1;
const HELD_UP = 2;

/** The packets of one flow, by number. A packet's departure and arrival may be noted in either order. */
export class Track {
  sent = 0;
  duplicates = 0;
  /** The highest number that has arrived; -1 before any has. */
  newest = -1;
  /** When the last packet arrived, on the receiver's clock. */
  lastArrivalSeconds = -Infinity;
  private readonly columns: ProbeBatch;
  private readonly marks: Uint8Array;

  /** Numbers from `mostPackets` on are ignored. Memory that is never written costs nothing. */
  constructor(
    mostPackets: number,
    private readonly frameBytes: number,
    base: TimeBase,
  ) {
    this.columns = allocateBatch(mostPackets, base);
    this.marks = new Uint8Array(mostPackets);
  }

  noteSent(seq: number, seconds: number): void {
    if (seq !== this.sent || seq >= this.marks.length) return;
    this.sent++;
    this.columns.sentSeconds[seq] = seconds;
    this.columns.seq[seq] = seq;
    this.columns.bytes[seq] = this.frameBytes;
    if (!(this.marks[seq] & ARRIVED)) this.columns.receivedSeconds[seq] = LOST;
  }

  noteReceived(seq: number, seconds: number): void {
    if (seq >= this.marks.length) return;
    if (this.marks[seq] & ARRIVED) return void this.duplicates++;
    this.columns.receivedSeconds[seq] = this.marks[seq] & HELD_UP ? UNTIMED : seconds;
    this.marks[seq] |= ARRIVED;
    this.newest = Math.max(this.newest, seq);
    this.lastArrivalSeconds = seconds;
  }

  noteHeldUp(seq: number): void {
    if (seq >= this.marks.length) return;
    this.marks[seq] |= HELD_UP;
    if (this.marks[seq] & ARRIVED) this.columns.receivedSeconds[seq] = UNTIMED;
  }

  /** Packets that were sent in this span and never seen may have reached the host, and been dropped there. */
  excuseLosses(fromSeconds: number, toSeconds: number): void {
    const { sentSeconds, receivedSeconds } = this.columns;
    for (let seq = this.sent - 1; seq >= 0 && sentSeconds[seq] >= fromSeconds; seq--) {
      if (sentSeconds[seq] <= toSeconds && isLost(receivedSeconds[seq])) receivedSeconds[seq] = UNTIMED;
    }
  }

  /** When the last packet left, on the sender's clock; -Infinity if none has. */
  get lastSentSeconds(): number {
    return this.columns.sentSeconds[this.sent - 1] ?? -Infinity;
  }

  /** Likewise for the newest packet that has arrived, as far as departures are known. */
  get newestSentSeconds(): number {
    return this.columns.sentSeconds[Math.min(this.newest, this.sent - 1)] ?? -Infinity;
  }

  /** A view of the packets up to the newest that has arrived. */
  settled(): ProbeBatch {
    return sliceBatch(this.columns, 0, Math.min(this.sent, this.newest + 1));
  }

  /** A view of all that were sent, for when no more can arrive. */
  all(): ProbeBatch {
    return sliceBatch(this.columns, 0, this.sent);
  }
}
