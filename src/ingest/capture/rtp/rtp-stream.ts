import type { Warning } from '../../../common/warning.js';
import { PLAIN_TRAITS, type ProbeTraits } from '../../../probes/flow.js';
import type { Allowance } from '../limits.js';
import type { Packet } from '../packet/packet.js';
import type { RtcpReport } from '../protocols/rtcp.js';
import type { Sighting } from '../protocols/sighting.js';
import { SequenceLog } from '../single/sequence-log.js';
import { SendTimeFiller, type FlowPart, type Moment, type ProbeStream } from '../single/stream.js';
import { Feedback } from './feedback.js';
import { MediaClock, stampOf } from './media-clock.js';
import { SEND_CLOCK_TICK_SECONDS, SendClock } from './send-clock.js';
import { TransportNumbers } from './transport-numbers.js';

/** While the capture is still being written: enough to tell a clock rate, and for an RTCP report to come. */
const LOOK_AHEAD_SECONDS = 8;

const UNREAD_REPORTS = {
  encrypted: {
    code: 'rtcp-encrypted',
    message: "The receiver's RTCP is encrypted, so what it says of loss and delay cannot be read.",
  },
  cut: {
    code: 'short-snap-length',
    message: "The snap length cut the receiver's RTCP short; capture with -s 0 to read all that it says.",
  },
};

/** One SSRC on one route: as it arrived at the capture, or as RTCP says that it arrived further on. */
export class RtpStream implements ProbeStream {
  /** Why some of the receiver's reports could not be read. */
  readonly unreadReports = new Set<keyof typeof UNREAD_REPORTS>();
  private readonly log: SequenceLog;
  private readonly clock: MediaClock;
  private readonly sendClock: SendClock;
  private readonly filler = new SendTimeFiller();
  private readonly transportNumbers = new TransportNumbers();
  private feedback: Feedback | undefined = undefined;
  private isAtSender = false;
  private hasCounters = false;
  /** Not known until the first probes are taken. */
  private hasSendClock: boolean | undefined = undefined;

  /** `first` is only looked at, and must still be added. */
  constructor(first: Sighting, originSeconds: number, allowance: Allowance, givenHz: number | undefined) {
    this.log = new SequenceLog(first, { originSeconds, receiverOffsetSeconds: 0 }, allowance);
    this.clock = new MediaClock(givenHz);
    this.sendClock = new SendClock(this.log.window);
  }

  get isUncountable(): boolean {
    return this.log.isUncountable;
  }

  add(sighting: Sighting): void {
    const seq = this.log.add(sighting, stampOf(sighting));
    if (Number.isNaN(seq)) return;
    this.hasCounters ||= sighting.counters !== undefined;
    if (this.hasCounters) this.transportNumbers.add(seq, sighting.counters);
    if (sighting.clocks && this.hasSendClock !== false) this.sendClock.add(seq, sighting);
  }

  addReport(report: RtcpReport, packet: Packet): void {
    this.feedback ??= new Feedback(this.log, this.transportNumbers);
    this.feedback.add(report, packet);
  }

  take(moment: Moment): FlowPart {
    const { log, clock, feedback } = this;
    log.splitMerged();
    const count = log.countSettled(moment, LOOK_AHEAD_SECONDS);
    const window = log.window.view();
    if (feedback && count > 0 && !this.isAtSender) {
      clock.follow(window, window.sentSeconds.findIndex(Number.isFinite));
      this.isAtSender = feedback.showsMoreThanCapture(clock.hz);
    }
    const part = feedback && this.isAtSender ? feedback.take(moment, clock.hz) : this.takeAsSeen(count);
    return { ...part, warnings: [...part.warnings, ...this.reportWarnings(part.warnings)] };
  }

  private takeAsSeen(count: number): FlowPart {
    const { log, clock, sendClock } = this;
    if (count > 0) this.hasSendClock ??= sendClock.settle(log.window.length - log.missing);
    if (!this.hasSendClock) clock.convert(log.window.view(), count, log.restartSeqs);
    const { probes, duplicates } = log.take(count);
    if (this.hasSendClock) sendClock.convert(probes);
    this.filler.fill(probes);
    const warnings = [...log.arrivalWarnings(), ...(this.hasSendClock ? [] : clock.warnings())];
    return { probes, duplicates, inFlight: 0, traits: this.traits(), warnings };
  }

  private traits(): ProbeTraits {
    if (this.hasSendClock) return { ...PLAIN_TRAITS, resolutionSeconds: SEND_CLOCK_TICK_SECONDS };
    return { ...PLAIN_TRAITS, sendTimes: Number.isNaN(this.clock.hz) ? 'nominal' : 'inferred' };
  }

  /** Reports matter only at the sender, where they are all that tells of the path. */
  private reportWarnings(others: Warning[]): Warning[] {
    const mayBeAtSender = this.isAtSender || others.some(({ code }) => code === 'captured-at-sender');
    return mayBeAtSender ? [...this.unreadReports].map((cause) => UNREAD_REPORTS[cause]) : [];
  }
}
