import { PLAIN_TRAITS } from '../../../probes/flow.js';
import type { Allowance } from '../limits.js';
import type { Packet } from '../packet/packet.js';
import type { RtcpReport } from '../protocols/rtcp.js';
import type { Sighting } from '../protocols/sighting.js';
import { SequenceLog } from '../single/sequence-log.js';
import { SendTimeFiller, type FlowPart, type Moment, type ProbeStream } from '../single/stream.js';
import { Feedback } from './feedback.js';
import { MediaClock, stampOf } from './media-clock.js';
import { TransportNumbers } from './packet-reports.js';

/** While the capture is still being written: enough to tell a clock rate, and for an RTCP report to come. */
const LOOK_AHEAD_SECONDS = 8;

/** One SSRC on one route: as it arrived at the capture, or as RTCP says that it arrived further on. */
export class RtpStream implements ProbeStream {
  private readonly log: SequenceLog;
  private readonly clock: MediaClock;
  private readonly filler = new SendTimeFiller();
  private readonly transportNumbers: TransportNumbers | undefined;
  private feedback: Feedback | undefined;
  private isAtSender = false;

  /** `opening` is only looked at; each packet must still be added. */
  constructor(opening: Sighting[], originSeconds: number, allowance: Allowance, givenHz: number | undefined) {
    this.log = new SequenceLog(opening[0], { originSeconds, receiverOffsetSeconds: 0 }, allowance);
    this.clock = new MediaClock(givenHz);
    this.transportNumbers = TransportNumbers.find(opening.map(({ extensions }) => extensions));
  }

  add(sighting: Sighting): void {
    const seq = this.log.add(sighting, stampOf(sighting));
    if (this.transportNumbers && !Number.isNaN(seq)) this.transportNumbers.add(seq, sighting.extensions);
  }

  addReport(report: RtcpReport, packet: Packet): void {
    this.feedback ??= new Feedback(this.log, this.transportNumbers);
    this.feedback.add(report, packet);
  }

  take(moment: Moment): FlowPart {
    const { log, clock, feedback } = this;
    const count = log.countSettled(moment, LOOK_AHEAD_SECONDS);
    const window = log.window.view();
    if (feedback && count > 0 && !this.isAtSender) {
      clock.follow(window, window.sentSeconds.findIndex(Number.isFinite));
      this.isAtSender = feedback.showsMoreThanCapture(clock.hz);
    }
    if (feedback && this.isAtSender) return feedback.take(moment, clock.hz);

    clock.convert(window, count, log.restartSeqs);
    const { probes, duplicates } = log.take(count);
    this.filler.fill(probes);
    return {
      probes,
      duplicates,
      inFlight: 0,
      traits: { ...PLAIN_TRAITS, sendTimes: Number.isNaN(clock.hz) ? 'nominal' : 'inferred' },
      warnings: [...log.arrivalWarnings(), ...clock.warnings()],
    };
  }
}
