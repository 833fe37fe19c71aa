import { Note, type Ledger } from '../ledger.js';
import { Limit } from '../limit-clock.js';
import type { Stream } from '../path.js';
import { Flag, type Segment } from '../segment.js';
import { AckTimer } from './ack-timer.js';
import { EchoTimer } from './echo-timer.js';
import { isSamePacket, MOST_GAP_SEGMENTS, MOST_UNWITNESSED_SEGMENTS, wasOvertaken } from './gaps.js';
import { LimitWatch } from './limit-watch.js';
import { MarkEcho } from './mark-echo.js';
import { Copy } from './outstanding.js';
import { ReceiveWindow } from './receive-window.js';
import { readSackBlocks } from './sack-blocks.js';
import { Scoreboard } from './scoreboard.js';
import { SegmentSize } from './segment-size.js';

/** No system's retransmission timer is shorter, though a probe for a lost tail can be. */
const LEAST_TIMEOUT_SECONDS = 0.19;
/** So many segments may be missing between a stray and the one that bears it out. */
const WITNESS_SEGMENTS = 8;

/** One direction of an open connection: it writes each data segment into the ledger, and then what became of it. */
export class Sender {
  readonly size = new SegmentSize();
  readonly window = new ReceiveWindow();
  readonly board: Scoreboard;
  private readonly limit: LimitWatch;
  private readonly marks = new MarkEcho();
  private readonly echoes = new EchoTimer();
  /** Positions count from the stream's first byte: the end of all that was sent, and of all acknowledged in order. */
  private sentTo = 0;
  private ackedTo = 0;
  /** The stamp of the segment that ends at `sentTo`. */
  private newestStamp = 0;
  private fullBytes = 0;
  private overheadBytes = 0;
  private duplicateAcks = 0;
  private hasStray = false;
  private strayEndSeq = 0;
  /** The stream's, at hand: every packet needs it. */
  private readonly firstSeq: number;
  private lastDataSeconds: number;
  private lastAckSeconds = -Infinity;

  constructor(
    readonly stream: Stream,
    private readonly ledger: Ledger,
  ) {
    this.board = new Scoreboard(ledger, stream.path.tally, new AckTimer(ledger, stream.path.signs));
    this.limit = new LimitWatch(stream.path.limits);
    this.firstSeq = stream.firstSeq;
    this.lastDataSeconds = stream.firstSeconds;
  }

  /** Whether this data is to be passed over. A stray that the next one follows closely was none, and that one counts. */
  isStray({ seq, dataBytes }: Segment): boolean {
    if (!this.isFarFrom(seq, MOST_UNWITNESSED_SEGMENTS)) return false;
    // A needless retransmission may come a whole deep queue behind its original.
    if (!this.isFarFrom(seq, MOST_GAP_SEGMENTS)) {
      const position = this.positionOf(seq);
      if (position >= 0 && position < this.sentTo) return false;
    }
    const stepBytes = (seq - this.strayEndSeq) | 0;
    const isWitnessed = this.hasStray && stepBytes >>> 0 <= WITNESS_SEGMENTS * this.fullBytes;
    this.hasStray = true;
    this.strayEndSeq = (seq + dataBytes) | 0;
    return !isWitnessed;
  }

  /** Whether a sequence number lies more than so many segments from those that are outstanding. */
  isFarFrom(seq: number, segments = MOST_GAP_SEGMENTS): boolean {
    const { sentTo, ackedTo } = this;
    // In one comparison, from their middle: which side a stray lies on is more than the processor can guess.
    const offsetBytes = Math.abs(this.positionOf(seq) - (sentTo + ackedTo) / 2);
    return offsetBytes > (sentTo - ackedTo) / 2 + segments * this.fullBytes;
  }

  /** A packet with data, which offload may have made of many segments. */
  send(segment: Segment): void {
    const { seconds, dataBytes } = segment;
    const { tally, signs, limits } = this.stream.path;
    const start = this.positionOf(segment.seq) + (segment.flags & Flag.syn ? 1 : 0);
    const end = start + dataBytes;
    // A keep-alive repeats one byte.
    if (dataBytes === 1 && end <= this.ackedTo) return;
    const fullBytes = (this.fullBytes = this.size.fullBytes(segment));
    if (!this.ledger.admit(Math.ceil(dataBytes / fullBytes))) return;
    this.overheadBytes = segment.overheadBytes;
    this.stream.noteData(segment, start === this.sentTo);
    this.echoes.noteData(segment, signs);
    if (start > this.sentTo) this.addGap(start, seconds, segment.stamp, segment.ipId);
    const isNew = end > this.sentTo;
    const { retransmissions } = tally;
    for (let from = start; from < end; from += fullBytes) {
      const to = Math.min(from + fullBytes, end);
      this.addSegment(from, to, segment, to < end ? Note.joined : 0);
    }
    const silenceSeconds = seconds - Math.max(this.lastDataSeconds, this.lastAckSeconds);
    if (tally.retransmissions > retransmissions && silenceSeconds > LEAST_TIMEOUT_SECONDS) tally.timeouts++;
    this.lastDataSeconds = seconds;

    if (2 * dataBytes >= fullBytes) limits.extend(seconds);
    const isWindowFull = this.window.isFilledBy(this.sentTo - this.ackedTo, fullBytes, dataBytes);
    if (!isNew || this.isRepairing) this.limit.set(Limit.path, seconds);
    else this.limit.afterNewData(seconds, isWindowFull, dataBytes % fullBytes === 0);
  }

  /** A packet from the receiver. */
  acknowledge(ack: Segment): void {
    const position = this.positionOf(ack.ack);
    // A capture that starts in the middle first sees the acknowledgements of what was sent before it.
    if (this.lastAckSeconds === -Infinity && position < 0 && !this.isFarFrom(ack.ack))
      this.ackedTo = this.board.sackedTo = position;
    const { board, window, isRepairing: wasRepairing } = this;
    if (position < this.ackedTo || this.isFarFrom(ack.ack, MOST_UNWITNESSED_SEGMENTS)) return;
    // A FIN takes up one number.
    if (position > this.sentTo + 1)
      this.addGap(position, ack.seconds - board.timer.leastSeconds, ack.echo, 0);
    const hidesTrigger = wasRepairing && (ack.isCutShort || board.sackedTo <= this.ackedTo);
    board.acknowledge(position, ack);
    const hasHoles = ack.sackBlocks > 0 && readSackBlocks(ack, position, this);
    const row = board.finish(ack, hasHoles || wasRepairing, hidesTrigger);
    if (row >= 0 && this.marks.isNews(ack.flags)) this.ledger.addNote(row, Note.echoed);
    if (position > this.ackedTo) this.duplicateAcks = 0;
    else if (ack.dataBytes === 0 && position < this.sentTo && !window.isUpdatedBy(ack.window))
      this.duplicateAcks++;
    this.ackedTo = position;
    this.lastAckSeconds = ack.seconds;
    window.offer(ack.window);
    this.echoes.noteAck(ack);
    this.stream.noteAck(ack, window.bytes);

    if (ack.window === 0) this.limit.set(Limit.receiver, ack.seconds);
    else if (hasHoles) this.limit.set(Limit.path, ack.seconds);
    else if (position >= this.sentTo) this.limit.afterLastAck(ack.seconds);
  }

  /** The connection has ended, or the capture has. */
  close(): void {
    this.board.close();
    this.limit.set(Limit.application, Math.max(this.lastDataSeconds, this.lastAckSeconds));
    this.stream.isClosed = true;
  }

  private get isRepairing(): boolean {
    return this.board.sackedTo > this.ackedTo || this.duplicateAcks > 0;
  }

  /** A sequence number as a count of bytes from the stream's first. */
  positionOf(seq: number): number {
    return this.sentTo + ((seq - this.firstSeq - this.sentTo) | 0);
  }

  private addRow(start: number, end: number, seconds: number, stamp: number, notes: number): number {
    const { stream } = this;
    stream.lastRow = this.ledger.add(stream.index, seconds, stream.firstSeq + start, stamp, notes);
    this.ledger.setSize(stream.lastRow, end - start, this.overheadBytes);
    return stream.lastRow;
  }

  private addSegment(start: number, end: number, segment: Segment, notes: number): void {
    const { sentTo, board } = this;
    if (end <= sentTo && this.isFirstSending(start, segment)) return;
    const { seconds, stamp, ipId } = segment;
    const row = this.addRow(start, end, seconds, stamp, segment.isMarked ? notes | Note.marked : notes);
    if (start < sentTo) board.addAgain(new Copy(start, Math.min(end, sentTo), row, seconds, stamp, ipId));
    if (end <= sentTo) return;
    board.addNew(new Copy(Math.max(start, sentTo), end, row, seconds, stamp, ipId));
    this.sentTo = end;
    this.newestStamp = stamp;
  }

  /** Old bytes need not be a retransmission: the first sending may come late, or come twice. */
  private isFirstSending(start: number, segment: Segment): boolean {
    const known = this.board.outstanding.holding(start);
    if (!known) return false;
    const { tally, signs } = this.stream.path;
    if (known.isSeen) {
      const isCopy = isSamePacket(known, segment);
      if (isCopy) tally.duplicates++;
      return isCopy;
    }
    if (!wasOvertaken(known, segment, signs.toSenderSeconds)) return false;
    const { seconds, stamp, ipId } = segment;
    Object.assign(known, { isSeen: true, seconds, stamp, ipId });
    this.ledger.sightLate(known.row, seconds, stamp);
    return true;
  }

  /** Segments up to `end` were sent by `bySeconds`, but the capture does not hold them. Their rows are spread evenly. */
  private addGap(end: number, bySeconds: number, stamp: number, ipId: number): void {
    const seconds = Math.max(bySeconds, this.lastDataSeconds);
    const secondsPerByte = (seconds - this.lastDataSeconds) / (end - this.sentTo);
    // A queue or a bucket drops the tail of a burst, so a short run of losses left with the segment before it.
    const isWide = end - this.sentTo > MOST_UNWITNESSED_SEGMENTS * this.fullBytes;
    const ticksPerByte = isWide ? ((stamp - this.newestStamp) | 0) / (end - this.sentTo) : 0;
    const gapStart = this.sentTo;
    if (!this.ledger.admitUnseen(Math.ceil((end - this.sentTo) / this.fullBytes))) this.sentTo = end;
    while (this.sentTo < end) {
      const start = this.sentTo;
      this.sentTo = Math.min(start + this.fullBytes, end);
      const rowSeconds = seconds - secondsPerByte * (end - this.sentTo);
      const rowStamp = this.newestStamp + Math.round(ticksPerByte * (start - gapStart));
      const row = this.addRow(start, this.sentTo, rowSeconds, rowStamp, Note.unseen);
      const copy = new Copy(start, this.sentTo, row, seconds, stamp, ipId);
      copy.isSeen = false;
      this.board.addNew(copy);
    }
    this.lastDataSeconds = seconds;
  }
}
