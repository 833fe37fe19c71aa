import type { PacketReport } from '../protocols/rtcp.js';
import type { SequenceLog } from '../single/sequence-log.js';

/** Past this, a receiver is reporting on samples of the stream. */
const LONGEST_GAP = 1000;

/**
 * XR receipt times list only the packets that arrived, so a loss is a gap between two blocks. But a gap is also
 * what a lost report leaves. It is loss if the receiver's own count of losses grew by as much. With no such count,
 * it is loss if it lies within one RTCP packet, or is too short for a report to have gone missing.
 */
export class ReceiptGaps {
  private nextSeq: number | undefined;
  private reportSeconds = NaN;
  private reportFirstSeq = 0;
  private totalLost = NaN;
  /** Losses that the receiver has counted and no gap has yet accounted for; NaN if it counts none. */
  private unplacedLosses = NaN;

  constructor(
    private readonly log: SequenceLog,
    private readonly onLost: (seq: number) => void,
  ) {}

  /** The total in a receiver report, which comes before the XR in its packet. */
  noteTotalLost(totalLost: number): void {
    this.unplacedLosses = Math.max(0, totalLost - (this.totalLost || 0));
    this.totalLost = totalLost;
  }

  /** `seconds` is when the block's packet was captured. */
  add({ firstSeq: wireSeq, seqStep, fates }: PacketReport, seconds: number): void {
    const firstSeq = this.log.seqOf(wireSeq);
    const from = this.nextSeq ?? firstSeq;
    const gap = firstSeq - from;
    const isSameReport = seconds === this.reportSeconds;
    const isLoss = Number.isNaN(this.unplacedLosses)
      ? isSameReport || gap < (from - this.reportFirstSeq) / 2
      : gap / seqStep <= this.unplacedLosses;
    if (gap > 0 && gap <= LONGEST_GAP && isLoss) {
      for (let seq = from; seq < firstSeq; seq += seqStep) this.onLost(seq);
      this.unplacedLosses -= gap / seqStep;
    }
    if (!isSameReport) [this.reportSeconds, this.reportFirstSeq] = [seconds, firstSeq];
    this.nextSeq = Math.max(from, firstSeq + fates.length * seqStep);
  }
}
