import { LOST, UNTIMED } from '../../../probes/batch.js';
import type { Packet } from '../packet/packet.js';
import type { ReceptionReport } from '../protocols/rtcp.js';
import { FateColumn } from '../single/fate-column.js';
import type { SequenceLog } from '../single/sequence-log.js';

const REMEMBERED_SENDER_REPORTS = 32;
const LONGEST_ROUND_TRIP_SECONDS = 30;
/** The seconds from 1900 to 1970, as far as the middle 32 bits of an NTP time show them. */
const NTP_MIDDLE_AT_1970 = 2_208_988_800 % 65536;

/** What RTCP receiver reports tell of a stream: how many packets each interval lost, and a round-trip time. */
export class ReceptionReports {
  /** Each interval's losses, spread evenly over it. */
  readonly losses: FateColumn;
  /** Seconds, at the packet that was sent just before each sender report. */
  readonly roundTrips: FateColumn;
  private readonly senderReports = new Map<number, { seconds: number; seq: number }>();
  private countedLost: number | undefined;
  private countedSeq: number;

  constructor(private readonly log: SequenceLog) {
    this.losses = new FateColumn(log.window);
    this.roundTrips = new FateColumn(log.window);
    this.countedSeq = log.window.firstSeq - 1;
  }

  addSenderReport(ntpMiddle: number, seconds: number, seq = this.log.window.lastSeq): void {
    if (!this.senderReports.has(ntpMiddle)) this.senderReports.set(ntpMiddle, { seconds, seq });
    for (const oldest of this.senderReports.keys()) {
      if (this.senderReports.size <= REMEMBERED_SENDER_REPORTS) break;
      this.senderReports.delete(oldest);
    }
  }

  add(report: ReceptionReport, packet: Packet): void {
    const highestSeq = this.log.seqOf(report.highestSeq);
    if (highestSeq > this.log.window.lastSeq) return;
    if (report.lastSenderReport !== 0 && packet.isTimed) this.addRoundTrip(report, packet, highestSeq);
    if (highestSeq > this.countedSeq || this.countedLost === undefined) this.addLosses(report, highestSeq);
  }

  private addLosses({ totalLost, fractionLost }: ReceptionReport, highestSeq: number): void {
    const firstSeq = this.countedSeq + 1;
    const sent = highestSeq - this.countedSeq;
    this.countedSeq = highestSeq;
    // The first total also counts what was lost before the capture began, unless its own fraction explains it.
    if (this.countedLost === undefined && (sent <= 0 || totalLost > sent * (fractionLost + 1 / 256) + 1)) {
      this.countedLost = totalLost;
      return;
    }
    const newlyLost = totalLost - (this.countedLost ?? 0);
    const lost = Math.max(0, Math.min(newlyLost, sent));
    // The total falls when a packet comes late, and the next losses make up for it; by more, it was reset.
    this.countedLost = newlyLost < 0 && -newlyLost < sent / 10 ? (this.countedLost ?? 0) : totalLost;
    for (let i = 0; i < sent; i++) {
      const isLoss = Math.round(((i + 1) * lost) / sent) > Math.round((i * lost) / sent);
      this.losses.set(firstSeq + i, isLoss ? LOST : UNTIMED);
    }
  }

  private addRoundTrip(
    { lastSenderReport, heldSeconds }: ReceptionReport,
    packet: Packet,
    highestSeq: number,
  ): void {
    // For a sender report that the capture missed, the sender's clock is taken to be the capture's.
    const nowMiddle = ((packet.originSeconds % 65536) + NTP_MIDDLE_AT_1970 + packet.seconds) * 65536;
    const agoSeconds = ((nowMiddle - lastSenderReport) | 0) / 65536;
    const sent = this.senderReports.get(lastSenderReport) ?? {
      seconds: packet.seconds - agoSeconds,
      seq: highestSeq,
    };
    const seconds = packet.seconds - sent.seconds - heldSeconds;
    if (seconds < -1e-3 || seconds > LONGEST_ROUND_TRIP_SECONDS) return;
    this.addSenderReport(lastSenderReport, sent.seconds, sent.seq);
    this.roundTrips.set(sent.seq, Math.max(0, seconds));
  }
}
