import { isLost, isTimed, UNTIMED } from '../../../probes/batch.js';
import { stepsBetween, Unwrapper } from '../counters.js';
import type { PacketReport, ReportClock } from '../protocols/rtcp.js';
import { FateColumn, UNREPORTED } from '../single/fate-column.js';
import type { SequenceLog } from '../single/sequence-log.js';

const REMEMBERED_PACKETS = 4096;
const MOST_TRANSPORT_STEP = 4096;

/** Later reports may improve on earlier ones, and never take anything back. */
const rankOf = (fate: number): number => (fate === UNREPORTED ? 0 : isLost(fate) ? 1 : isTimed(fate) ? 3 : 2);

/** The transport-wide sequence numbers of a stream's latest packets. */
export class TransportNumbers {
  private readonly numbers = new Int32Array(REMEMBERED_PACKETS).fill(-1);

  private constructor(private readonly extensionId: number) {}

  /** The extension's id is agreed outside the stream, so look for the one whose value counts up. */
  static find(extensionsByPacket: (number[] | undefined)[]): TransportNumbers | undefined {
    const [first = [], ...later] = extensionsByPacket.filter((extensions) => extensions !== undefined);
    const counter = first.find((earliest) => {
      const values = later.map((extensions) => extensions.find((other) => other >> 16 === earliest >> 16));
      const steps = values.map((value) => Math.abs(stepsBetween(earliest, value ?? earliest, 16)));
      return steps.some((step) => step > 0) && steps.every((step) => step < MOST_TRANSPORT_STEP);
    });
    return counter === undefined ? undefined : new TransportNumbers(counter >> 16);
  }

  add(seq: number, extensions: number[] | undefined): void {
    const extension = extensions?.find((candidate) => candidate >> 16 === this.extensionId);
    this.numbers[seq & (REMEMBERED_PACKETS - 1)] = extension === undefined ? -1 : extension & 0xffff;
  }

  /** Calls back with each remembered packet that a report covers, and its place in the report. */
  forEachCovered(report: PacketReport, log: SequenceLog, visit: (seq: number, index: number) => void): void {
    const { window } = log;
    const oldestSeq = Math.max(window.firstSeq, window.lastSeq - REMEMBERED_PACKETS + 1);
    for (let seq = window.lastSeq; seq >= oldestSeq; seq--) {
      const number = this.numbers[seq & (REMEMBERED_PACKETS - 1)];
      if (number < 0 || isLost(window.receivedOf(seq))) continue;
      const index = stepsBetween(report.firstSeq, number, 16);
      if (index < 0) return;
      if (index < report.fates.length) visit(seq, index);
    }
  }
}

/** What RTCP tells of each packet of a stream: loss runs, or arrival times on the receiver's clock. */
export class PacketReports {
  /** Times are in units of `clock`'s reference. */
  readonly fates: FateColumn;
  /** The first kind of report that gave times; those of another kind would count from another origin. */
  clock: ReportClock | undefined;
  private reference: Unwrapper | undefined;

  constructor(
    private readonly log: SequenceLog,
    private readonly transportNumbers: TransportNumbers | undefined,
  ) {
    this.fates = new FateColumn(log.window);
  }

  add(report: PacketReport): void {
    if (report.type === 'transport' && !this.transportNumbers) return;
    const reference = this.referenceOf(report);
    const note = (seq: number, index: number): void => {
      const reported = report.fates[index];
      const fate = isTimed(reported) ? reported + reference : reported;
      if (rankOf(fate) > rankOf(this.fates.get(seq))) this.fates.set(seq, fate);
    };
    if (report.type === 'transport') return this.transportNumbers?.forEachCovered(report, this.log, note);
    // A report of the whole call so far may start further back than half the sequence space, but ends near now.
    const span = (report.fates.length - 1) * report.seqStep;
    const firstSeq = this.log.seqOf(report.firstSeq + span) - span;
    for (let i = 0; i < report.fates.length; i++) note(firstSeq + i * report.seqStep, i);
  }

  private referenceOf({ clock, reference }: PacketReport): number {
    this.clock ??= clock;
    if (!clock || clock !== this.clock) return UNTIMED;
    this.reference ??= new Unwrapper(clock.referenceBits);
    return this.reference.next(reference);
  }
}
