import { Limit } from './limit-clock.js';
import { Note, type Ledger } from './ledger.js';
import { Copy } from './outstanding.js';
import type { Path } from './path.js';
import { ReceiveWindow } from './receive-window.js';
import { Scoreboard } from './scoreboard.js';
import { SegmentSize } from './segment-size.js';
import { Flag, type Segment } from './segment.js';

/** A wider gap is no burst of losses but a break in the capture, or a stray packet. It is not filled with probes. */
const MOST_GAP_SEGMENTS = 2048;
/** Gaps take memory that no bytes of the file stand for, so each segment seen earns only so many unseen ones. */
const GAP_SEGMENTS_PER_SEEN = 8;
/** A capture on several interfaces holds each packet again within this time; no retransmission is as quick. */
const COPY_SECONDS = 0.0002;
/** No system's retransmission timer is shorter, though a probe for a lost tail can be. */
const LEAST_TIMEOUT_SECONDS = 0.19;

/** One direction of one connection: it writes each data segment into the ledger, and each acknowledgement onto them. */
export class Sender {
  readonly size = new SegmentSize();
  readonly window = new ReceiveWindow();
  readonly board: Scoreboard;
  hasStamps = false;
  /** Positions count from `firstSeq`: the end of all that was sent, and of all that was acknowledged in order. */
  private sentTo = 0;
  private ackedTo = 0;
  private fullBytes = 0;
  private overheadBytes = 0;
  private gapAllowance = MOST_GAP_SEGMENTS / 16;
  private limit: Limit = Limit.application;
  private duplicateAcks = 0;
  private isEchoingMark = false;
  private lastSeconds = -Infinity;
  private lastAckSeconds = -Infinity;
  /** A stamp of the receiver's that the sender has yet to echo, and when it passed. */
  private awaitedEcho = 0;
  private awaitedSinceSeconds = NaN;

  constructor(
    /** What the ledger knows it by. */
    readonly index: number,
    readonly path: Path,
    readonly firstSeq: number,
    private readonly ledger: Ledger,
  ) {
    this.board = new Scoreboard(ledger, path.tally);
    path.tally.connections++;
  }

  /** Whether a sequence number lies too far from the latest to be of this connection. */
  isFarFrom(seq: number): boolean {
    const position = this.positionOf(seq);
    const reachBytes = MOST_GAP_SEGMENTS * this.fullBytes;
    return position > this.sentTo + reachBytes || position < Math.min(this.ackedTo, this.sentTo) - reachBytes;
  }

  /** A packet with data, which offload may have made of many segments. */
  send(segment: Segment): void {
    const { tally, signs, limits } = this.path;
    const start = this.positionOf(segment.seq) + (segment.flags & Flag.syn ? 1 : 0);
    const end = start + segment.dataBytes;
    // A keep-alive, or a probe of a closed window, repeats one byte.
    if (segment.dataBytes === 1 && end <= this.sentTo && end <= this.ackedTo) return;
    const fullBytes = (this.fullBytes = this.size.fullBytes(segment));
    this.overheadBytes = segment.overheadBytes;
    this.hasStamps = segment.hasStamps;
    signs.dataHopLimit = segment.hopLimit;
    this.noteEcho(segment);
    if (start > this.sentTo) this.addGap(start, segment.seconds, segment.stamp, segment.ipId);
    const isNew = end > this.sentTo;
    const retransmissions = tally.retransmissions;
    for (let from = start; from < end; from += fullBytes)
      this.addSegment(from, Math.min(from + fullBytes, end), segment);
    const silenceSeconds = segment.seconds - Math.max(this.lastSeconds, this.lastAckSeconds);
    if (tally.retransmissions > retransmissions && silenceSeconds > LEAST_TIMEOUT_SECONDS) tally.timeouts++;
    this.lastSeconds = segment.seconds;
    tally.dataBytes += segment.dataBytes;

    if (segment.dataBytes >= fullBytes / 2 || limits.activeSeconds > 0) limits.extend(segment.seconds);
    const isWindowFull = this.window.isFilledBy(this.sentTo - this.ackedTo, fullBytes);
    // A sender with more to send fills its segments.
    const hasRunDry = isNew && segment.dataBytes % fullBytes !== 0;
    const isRepairing = this.board.sackedTo > this.ackedTo || this.duplicateAcks > 0;
    if (isRepairing || !isNew) this.setLimit(Limit.path, segment.seconds);
    else
      this.setLimit(
        isWindowFull ? Limit.receiver : hasRunDry ? Limit.application : Limit.path,
        segment.seconds,
      );
  }

  /** A packet from the receiver. */
  acknowledge(ack: Segment): void {
    const { board, window } = this;
    const { tally, signs } = this.path;
    const position = this.positionOf(ack.ack);
    if (position < this.ackedTo || this.isFarFrom(ack.ack)) return;
    // A FIN takes up one number.
    if (position > this.sentTo + 1) this.addGap(position, this.lastSeconds, ack.echo, 0);
    const wasRepairing = board.sackedTo > this.ackedTo || this.duplicateAcks > 0;
    const hasAdvanced = position > this.ackedTo;
    const hidesTrigger = ack.isCutShort
      ? wasRepairing
      : this.duplicateAcks > 0 && board.sackedTo <= this.ackedTo;
    board.acknowledge(position, ack);
    const hasBlocks = ack.sackBlocks > 0 && this.readBlocks(ack, position);
    const row = board.finish(ack, hasBlocks || wasRepairing, hidesTrigger);
    if (hasAdvanced) this.duplicateAcks = 0;
    else if (ack.dataBytes === 0 && position < this.sentTo && !window.isUpdatedBy(ack.window))
      this.duplicateAcks++;
    this.ackedTo = position;
    this.lastAckSeconds = ack.seconds;
    window.offer(ack.window);

    const isEchoingMark = (ack.flags & Flag.ecnEcho) !== 0;
    if (isEchoingMark && !this.isEchoingMark && row >= 0) this.ledger.addNote(row, Note.marked);
    if (row >= 0) this.isEchoingMark = isEchoingMark;
    if (ack.hasStamps && Number.isNaN(this.awaitedSinceSeconds) && ack.stamp !== this.awaitedEcho) {
      this.awaitedEcho = ack.stamp;
      this.awaitedSinceSeconds = ack.seconds;
    }
    tally.acks++;
    if (ack.isCutShort) tally.cutAcks++;
    if (window.bytes > tally.receiveWindowBytes) tally.receiveWindowBytes = window.bytes;
    if (board.timer.leastSeconds < signs.toReceiverSeconds)
      signs.toReceiverSeconds = board.timer.leastSeconds;
    signs.ackHopLimit = ack.hopLimit;
    if (ack.window === 0) this.setLimit(Limit.receiver, ack.seconds);
    else if (hasBlocks) this.setLimit(Limit.path, ack.seconds);
    else if (position >= this.sentTo && this.limit === Limit.path)
      this.setLimit(Limit.application, ack.seconds);
  }

  /** The connection has ended, or the capture has. */
  close(seconds: number): void {
    this.board.close();
    this.setLimit(Limit.application, seconds);
  }

  private positionOf(seq: number): number {
    return this.sentTo + ((seq - this.firstSeq - this.sentTo) | 0);
  }

  private addSegment(start: number, end: number, segment: Segment): void {
    if (start < this.sentTo && this.isFirstSending(start, segment)) return;
    const { seconds, stamp, ipId } = segment;
    const wireBytes = end - start + this.overheadBytes;
    const notes = segment.isMarked ? Note.marked : 0;
    const row = this.ledger.add(this.index, seconds, this.firstSeq + start, stamp, wireBytes, notes);
    const { sentTo } = this;
    if (start < sentTo)
      this.board.addAgain(new Copy(start, Math.min(end, sentTo), row, seconds, stamp, ipId));
    if (end > sentTo) {
      this.board.addNew(new Copy(Math.max(start, sentTo), end, row, seconds, stamp, ipId));
      this.sentTo = end;
    }
    this.gapAllowance += GAP_SEGMENTS_PER_SEEN;
  }

  /** Old bytes need not be a retransmission: the first sending may come late, or be in the capture twice. */
  private isFirstSending(start: number, { seconds, stamp, hasStamps, ipId }: Segment): boolean {
    const { outstanding } = this.board;
    const index = outstanding.indexAfter(start);
    if (index === outstanding.length || outstanding.at(index).start > start) return false;
    const known = outstanding.at(index);
    const isSoon = Math.abs(seconds - known.seconds) < COPY_SECONDS;
    if (known.isSeen) {
      const isCopy = known.stamp === stamp && known.ipId === ipId && (isSoon || (ipId !== 0 && hasStamps));
      if (isCopy) this.path.tally.duplicates++;
      return isCopy;
    }
    // A retransmission is sent after the packet that showed the gap, and a segment that it overtook before it.
    const stampsAhead = (stamp - known.stamp) | 0;
    const idsAhead = ((ipId - known.ipId) << 16) >> 16;
    const { toSenderSeconds } = this.path.signs;
    const isTooSoon =
      toSenderSeconds < Infinity ? seconds - known.seconds < toSenderSeconds / 2 : hasStamps || isSoon;
    const hasCountingIds = idsAhead !== 0 && Math.abs(idsAhead) < MOST_GAP_SEGMENTS;
    if (stampsAhead > 0 || (stampsAhead === 0 && !(hasCountingIds ? idsAhead < 0 : isTooSoon))) return false;
    [known.isSeen, known.seconds, known.stamp, known.ipId] = [true, seconds, stamp, ipId];
    this.ledger.sightLate(known.row, seconds, stamp);
    return true;
  }

  /** Segments up to `end` were sent, but the capture does not hold them. */
  private addGap(end: number, seconds: number, stamp: number, ipId: number): void {
    const count = Math.ceil((end - this.sentTo) / this.fullBytes);
    if (count > this.gapAllowance) this.sentTo = end;
    else this.gapAllowance -= count;
    while (this.sentTo < end) {
      const start = this.sentTo;
      this.sentTo = Math.min(start + this.fullBytes, end);
      const wireBytes = this.sentTo - start + this.overheadBytes;
      const row = this.ledger.add(this.index, seconds, this.firstSeq + start, stamp, wireBytes, Note.unseen);
      const copy = new Copy(start, this.sentTo, row, seconds, stamp, ipId);
      copy.isSeen = false;
      this.board.addNew(copy);
    }
  }

  /** Returns whether any block tells of a hole. */
  private readBlocks(ack: Segment, ackedTo: number): boolean {
    const edges = ack.sackEdges;
    let hasBlocks = false;
    for (let i = 0; i < ack.sackBlocks; i++) {
      const start = this.positionOf(edges[2 * i]);
      const end = this.positionOf(edges[2 * i + 1]);
      if (end <= start || this.isFarFrom(edges[2 * i + 1])) continue;
      // RFC 2883: a first block below the cumulative acknowledgement, or inside the second, reports a duplicate.
      const isInSecond =
        ack.sackBlocks > 1 && start >= this.positionOf(edges[2]) && end <= this.positionOf(edges[3]);
      if (i === 0 && (end <= ackedTo || isInSecond)) {
        this.board.acknowledgeTwice(start, end);
      } else {
        this.board.acknowledgeBlock(start, end, ack);
        hasBlocks = true;
      }
    }
    return hasBlocks;
  }

  private noteEcho({ hasStamps, echo, seconds }: Segment): void {
    if (!hasStamps || Number.isNaN(this.awaitedSinceSeconds) || ((echo - this.awaitedEcho) | 0) < 0) return;
    const { signs } = this.path;
    const waitedSeconds = seconds - this.awaitedSinceSeconds;
    if (waitedSeconds >= 0 && waitedSeconds < signs.toSenderSeconds) signs.toSenderSeconds = waitedSeconds;
    this.awaitedSinceSeconds = NaN;
  }

  private setLimit(limit: Limit, seconds: number): void {
    if (limit !== this.limit) this.path.limits.change(this.limit, limit, seconds);
    this.limit = limit;
  }
}
