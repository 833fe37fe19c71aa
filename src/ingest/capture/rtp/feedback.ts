import type { Warning } from '../../../common/warning.js';
import { isLost, isTimed, LOST, UNTIMED, type ProbeBatch } from '../../../probes/batch.js';
import { PLAIN_TRAITS, type ProbeTraits } from '../../../probes/flow.js';
import type { Packet } from '../packet/packet.js';
import { RECEIPT_CLOCK, type RtcpReport } from '../protocols/rtcp.js';
import { delaySpreadSeconds, UNREPORTED, withoutUnreported, type FateColumn } from '../single/fate-column.js';
import type { SequenceLog } from '../single/sequence-log.js';
import { REORDER_WAIT_SECONDS, SendTimeFiller, type FlowPart, type Moment } from '../single/stream.js';
import { PacketReports } from './packet-reports.js';
import { ReceiptGaps } from './receipt-gaps.js';
import { ReceptionReports } from './reception-reports.js';
import type { TransportNumbers } from './transport-numbers.js';

/** More than a receiver's own handling of packets adds, when it reports on the capturing host. */
const LEAST_PATH_SPREAD_SECONDS = 2e-3;
const LONGEST_REPORT_WAIT_SECONDS = 30;

/** Reads an RTP stream that was captured at its sender, through what the receiver reported of it. */
export class Feedback {
  private readonly reception: ReceptionReports;
  private readonly packets: PacketReports;
  private readonly receiptGaps: ReceiptGaps;
  private readonly filler = new SendTimeFiller();
  /** From the receiver's clock, whose origin is unknown, to the capture's: the least delay becomes zero. */
  private shiftSeconds: number | undefined;
  private unreported = 0;

  constructor(
    private readonly log: SequenceLog,
    transportNumbers: TransportNumbers,
  ) {
    this.reception = new ReceptionReports(log);
    this.packets = new PacketReports(log, transportNumbers);
    this.receiptGaps = new ReceiptGaps(log, (seq) => this.packets.improve(seq, LOST));
  }

  add(report: RtcpReport, packet: Packet): void {
    if (report.type === 'sender') {
      this.reception.addSenderReport(report.ntpMiddle, packet.seconds);
    } else if (report.type === 'reception') {
      this.reception.add(report, packet);
      this.receiptGaps.noteTotalLost(report.totalLost);
    } else {
      this.packets.add(report);
      if (report.clock === RECEIPT_CLOCK) this.receiptGaps.add(report, packet.seconds);
    }
  }

  /** Whether the path lies after the capture rather than before it: that is where loss and jitter are. */
  showsMoreThanCapture(mediaHz: number): boolean {
    const { window, missing } = this.log;
    const lost = this.fates.countLost();
    // A receiver's count takes in the packets that the capture missed too.
    if (lost > 0 || missing > 0) return lost > (this.isPerPacket ? missing : 2 * missing);
    const unitSeconds = this.unitSeconds(mediaHz);
    const delayOf = this.packets.clock
      ? (seq: number) => this.packets.fates.get(seq) * unitSeconds - window.receivedOf(seq)
      : (seq: number) => this.reception.roundTrips.get(seq);
    return delaySpreadSeconds(window, delayOf) > LEAST_PATH_SPREAD_SECONDS;
  }

  take(moment: Moment, mediaHz: number): FlowPart {
    const { log } = this;
    const reported = Math.max(0, this.fates.lastSeq - log.window.firstSeq + 1);
    // The round trip of a sender report comes only with the receiver's next report.
    const waitSeconds = this.packets.clock ? REORDER_WAIT_SECONDS : LONGEST_REPORT_WAIT_SECONDS / 3;
    const count = Math.max(
      Math.min(reported, log.countSettled(moment, waitSeconds)),
      log.countSettled(moment, LONGEST_REPORT_WAIT_SECONDS),
    );
    const taken = log.take(count).probes;
    taken.sentSeconds.set(taken.receivedSeconds);
    if (this.packets.clock) this.writeArrivals(taken, this.unitSeconds(mediaHz));
    else this.writeRoundTrips(taken);
    this.filler.fill(taken);

    const probes = withoutUnreported(taken);
    const inFlight = moment.isFinal ? Math.max(0, count - reported) : 0;
    this.unreported += count - probes.length - inFlight;
    return { probes, duplicates: 0, inFlight, traits: this.traits(mediaHz), warnings: this.warnings() };
  }

  private get isPerPacket(): boolean {
    return this.packets.fates.lastSeq > -Infinity;
  }

  private get fates(): FateColumn {
    return this.isPerPacket ? this.packets.fates : this.reception.losses;
  }

  private unitSeconds(mediaHz: number): number {
    return this.packets.clock?.secondsPerReference || 1 / mediaHz;
  }

  private writeArrivals(
    { length, seq, sentSeconds, receivedSeconds }: ProbeBatch,
    unitSeconds: number,
  ): void {
    let leastDelay = Infinity;
    for (let i = 0; i < length; i++) {
      const fate = this.fates.get(seq[i]);
      const isUsable = isTimed(sentSeconds[i]) && unitSeconds > 0;
      receivedSeconds[i] = !isTimed(fate) ? fate : isUsable ? fate * unitSeconds : UNTIMED;
      if (isTimed(receivedSeconds[i])) leastDelay = Math.min(leastDelay, receivedSeconds[i] - sentSeconds[i]);
    }
    if (leastDelay === Infinity) return;
    this.shiftSeconds ??= -leastDelay;
    for (let i = 0; i < length; i++) receivedSeconds[i] += this.shiftSeconds;
  }

  /** Each round trip goes to the first packet, from its sender report on, that arrived. */
  private writeRoundTrips({ length, seq, sentSeconds, receivedSeconds }: ProbeBatch): void {
    let roundTripSeconds = UNTIMED;
    for (let i = 0; i < length; i++) {
      const fate = this.fates.get(seq[i]);
      const measured = this.reception.roundTrips.get(seq[i]);
      if (measured !== UNREPORTED) roundTripSeconds = measured;
      receivedSeconds[i] = fate;
      if (isLost(fate) || !isTimed(sentSeconds[i])) continue;
      if (fate !== UNREPORTED) receivedSeconds[i] = sentSeconds[i] + roundTripSeconds;
      roundTripSeconds = UNTIMED;
    }
  }

  private traits(mediaHz: number): ProbeTraits {
    const { clock } = this.packets;
    if (clock) return { ...PLAIN_TRAITS, resolutionSeconds: clock.resolutionSeconds || 1 / mediaHz || 0 };
    const lossOrder = this.isPerPacket ? 'known' : 'unknown';
    return {
      ...PLAIN_TRAITS,
      delay: 'round-trip',
      clocks: 'shared',
      lossOrder,
      resolutionSeconds: 1 / 65536,
    };
  }

  private warnings(): Warning[] {
    const gives = this.packets.clock
      ? 'when each packet arrived'
      : `${this.isPerPacket ? 'which' : 'how many'} packets were lost, and at most one round-trip time a report`;
    const source = `This stream was captured at its sender and is read through the receiver's RTCP, which tells ${gives}.`;
    const warnings = [{ code: 'from-rtcp', message: source }];
    if (this.unreported > 0) {
      const message = `No RTCP report covers ${this.unreported} of the packets, so they are left out.`;
      warnings.push({ code: 'unreported-probes', message });
    }
    return warnings;
  }
}
