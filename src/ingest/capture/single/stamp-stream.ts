import { isTimed, LOST, sliceBatch, UNTIMED, type ProbeBatch } from '../../../probes/batch.js';
import { PLAIN_TRAITS, type ProbeTraits } from '../../../probes/flow.js';
import { isOwnReflector, STALLED_ERROR_ESTIMATE, type ReflectorPacket } from '../../stamp-codec.js';
import { originOfOtherClock } from '../clocks.js';
import { stepsBetween } from '../counters.js';
import type { Packet } from '../packet/packet.js';
import { delaySpreadSeconds, FateColumn, UNREPORTED } from './fate-column.js';
import { ReplyTimer, type FlowPart, type Moment } from './stream.js';
import { TimedStream } from './timed-stream.js';

/** When the capture saw a reply. */
export type Seen = Pick<Packet, 'seconds' | 'isTimed'>;

/** STAMP or TWAMP-Light probes, with the reflector's replies if the capture holds them. */
export class StampStream extends TimedStream {
  private readonly arrivals = new FateColumn(this.log.window);
  private readonly reflectorSeqs = new FateColumn(this.log.window);
  private readonly timer = new ReplyTimer();
  private firstReply: ReflectorPacket | undefined;
  private lastReply: ReflectorPacket | undefined;
  private reflectorOriginSeconds = 0;
  private duplicateReplies = 0;
  /** Numbers that the reflector spent on a probe that it had answered before. */
  private spareReplies = 0;
  private lastReflectorSeq = NaN;
  private isAtSender = false;

  /** Returns whether the reply is to one of this stream's probes. */
  addReply(reply: ReflectorPacket, packet: Seen): boolean {
    const { window } = this.log;
    const seq = this.log.seqOf(reply.senderSeq);
    if (!window.has(seq)) return false;
    // Some reflectors swap their own time and the sender's.
    const isQuoted = [reply.senderSent, reply.sent].some(
      (time) =>
        time && time.wholeSeconds - this.senderOriginSeconds + time.fractionSeconds === window.sentOf(seq),
    );
    if (this.arrivals.get(seq) !== UNREPORTED) {
      // `queuescope probe` repeats a number, with a new time, to read the reflector's count.
      if (reply.seq !== reply.senderSeq && reply.seq > (this.lastReply?.seq ?? 0) + this.spareReplies)
        this.spareReplies++;
      if (isQuoted) this.duplicateReplies++;
      return isQuoted;
    }
    if (!isQuoted) return false;
    if (!this.firstReply) {
      this.firstReply = reply;
      const readingSeconds = reply.received?.wholeSeconds ?? this.captureOriginSeconds + packet.seconds;
      this.reflectorOriginSeconds = originOfOtherClock(
        readingSeconds,
        this.captureOriginSeconds,
        packet.seconds,
      );
    }
    this.lastReply = { ...reply, seq: reply.seq - this.spareReplies };
    this.timer.note(packet.seconds - window.receivedOf(seq));
    this.arrivals.set(seq, isTimed(window.receivedOf(seq)) ? this.arrivalOf(reply, packet) : UNTIMED);
    this.reflectorSeqs.set(seq, this.lastReply.seq);
    return true;
  }

  override take(moment: Moment): FlowPart {
    this.log.splitMerged();
    const count = this.log.countSettled(moment, this.timer.waitSeconds);
    this.isAtSender ||= this.repliesShowMore();
    if (!this.isAtSender) return super.take(moment);

    const seen = this.log.take(count).probes;
    seen.sentSeconds.set(seen.receivedSeconds);
    this.filler.fill(seen);
    this.writeFates(seen);
    const inFlight = moment.isFinal ? this.timer.countInFlight(seen, moment.seconds) : 0;
    const probes = {
      ...sliceBatch(seen, 0, count - inFlight),
      originSeconds: this.captureOriginSeconds,
      receiverOffsetSeconds: this.reflectorOriginSeconds - this.captureOriginSeconds,
    };
    const duplicates = this.duplicateReplies;
    this.duplicateReplies = 0;
    return { probes, duplicates, inFlight, traits: this.traits(), warnings: [] };
  }

  private get isRoundTrip(): boolean {
    return !this.firstReply?.received;
  }

  /** A reflector that counts what it receives shows which way a probe was lost. One that echoes does not. */
  private get isReflectorCounting(): boolean {
    const { firstReply: first, lastReply: last } = this;
    if (first && isOwnReflector(first.errorEstimate)) return true;
    if (!first || !last || last.seq === last.senderSeq) return false;
    const counted = stepsBetween(first.seq, last.seq, 32);
    return counted !== 0 && counted <= Math.abs(stepsBetween(first.senderSeq, last.senderSeq, 32));
  }

  private traits(): ProbeTraits {
    const lossDirection = this.isReflectorCounting ? 'forward' : 'mixed';
    if (!this.isRoundTrip) return { ...PLAIN_TRAITS, lossDirection };
    return { ...PLAIN_TRAITS, lossDirection, delay: 'round-trip', clocks: 'shared' };
  }

  private arrivalOf({ received, errorEstimate }: ReflectorPacket, packet: Seen): number {
    if (this.isRoundTrip) return packet.isTimed ? packet.seconds : UNTIMED;
    if (!received || errorEstimate === STALLED_ERROR_ESTIMATE) return UNTIMED;
    return received.wholeSeconds - this.reflectorOriginSeconds + received.fractionSeconds;
  }

  /** Whether the path lies after the capture rather than before it: that is where loss and jitter are. */
  private repliesShowMore(): boolean {
    const { window, missing } = this.log;
    if (!this.firstReply) return false;
    let unanswered = 0;
    for (let seq = window.firstSeq; seq < this.arrivals.lastSeq; seq++) {
      if (this.arrivals.get(seq) === UNREPORTED && !Number.isNaN(window.sentOf(seq))) unanswered++;
    }
    if (unanswered !== missing) return unanswered > missing;
    const before = delaySpreadSeconds(window, (seq) => window.receivedOf(seq) - window.sentOf(seq));
    return delaySpreadSeconds(window, (seq) => this.arrivals.get(seq) - window.receivedOf(seq)) >= before;
  }

  private writeFates({ length, seq, receivedSeconds }: ProbeBatch): void {
    for (let i = 0; i < length;) {
      const arrival = this.arrivals.get(seq[i]);
      if (arrival !== UNREPORTED) {
        this.lastReflectorSeq = this.reflectorSeqs.get(seq[i]);
        receivedSeconds[i++] = arrival;
        continue;
      }
      let nextSeq = seq[i];
      while (nextSeq <= this.arrivals.lastSeq && this.arrivals.get(nextSeq) === UNREPORTED) nextSeq++;
      const end = nextSeq > this.arrivals.lastSeq ? length : Math.min(length, i + nextSeq - seq[i]);
      // Numbers that the reflector used in between are replies that were lost on the way back.
      const used = this.isReflectorCounting ? this.reflectorSeqs.get(nextSeq) - this.lastReflectorSeq - 1 : 0;
      const reached = used > 0 ? Math.min(used, end - i) : 0;
      this.lastReflectorSeq += reached;
      receivedSeconds.fill(UNTIMED, i, i + reached).fill(LOST, i + reached, end);
      i = end;
    }
  }
}
