import { isLost, isTimed, UNTIMED } from '../../../probes/batch.js';
import { Unwrapper } from '../counters.js';
import type { PacketReport, ReportClock } from '../protocols/rtcp.js';
import { FateColumn, UNREPORTED } from '../single/fate-column.js';
import type { SequenceLog } from '../single/sequence-log.js';
import type { TransportNumbers } from './transport-numbers.js';

/** Later reports may improve on earlier ones, and never take anything back. */
const rankOf = (fate: number): number => (fate === UNREPORTED ? 0 : isLost(fate) ? 1 : isTimed(fate) ? 3 : 2);

/** What RTCP tells of each packet of a stream: loss runs, or arrival times on the receiver's clock. */
export class PacketReports {
  /** Times are in units of `clock`'s reference. */
  readonly fates: FateColumn;
  /** The first kind of report that gave times; those of another kind would count from another origin. */
  clock: ReportClock | undefined;
  private reference: Unwrapper | undefined;

  constructor(
    private readonly log: SequenceLog,
    private readonly transportNumbers: TransportNumbers,
  ) {
    this.fates = new FateColumn(log.window);
  }

  add(report: PacketReport): void {
    let reference: number | undefined;
    const note = (seq: number, index: number): void => {
      reference ??= this.referenceOf(report);
      const reported = report.fates[index];
      this.improve(seq, isTimed(reported) ? reported + reference : reported);
    };
    if (report.type === 'transport')
      return this.transportNumbers.forEachCovered(report, this.log.window, note);
    // A report of the whole call so far may start further back than half the sequence space, but ends near now.
    const span = (report.fates.length - 1) * report.seqStep;
    const firstSeq = this.log.seqOf(report.firstSeq + span) - span;
    for (let i = 0; i < report.fates.length; i++) note(firstSeq + i * report.seqStep, i);
  }

  /** Notes a packet's fate, unless more is known already. */
  improve(seq: number, fate: number): void {
    if (rankOf(fate) > rankOf(this.fates.get(seq))) this.fates.set(seq, fate);
  }

  private referenceOf({ clock, reference }: PacketReport): number {
    this.clock ??= clock;
    if (!clock || clock !== this.clock) return UNTIMED;
    this.reference ??= new Unwrapper(clock.referenceBits);
    return this.reference.next(reference);
  }
}
