import { isLost, LOST, UNTIMED } from '../../../../probes/batch.js';
import type { AckTimer } from './ack-timer.js';
import { Note, PENDING, type Ledger } from '../ledger.js';
import { MOST_COPIES, Outstanding, type Copy } from './outstanding.js';
import { ResentRuns } from './resent-runs.js';
import type { Segment } from '../segment.js';
import type { Tally } from '../tally.js';

/** A window of 1.5 GB, which is more than TCP can offer. */
const MOST_OUTSTANDING = 2 ** 20;
/** In a capture of one direction nothing leaves the window, so it is taken for 48 MB. */
const MOST_WITHOUT_ACKS = 2 ** 15;

/** Works out from one connection's acknowledgements which copy of each run of bytes arrived, and when. */
export class Scoreboard {
  readonly outstanding = new Outstanding();

  /** The last-sent row that is known to have arrived. */
  newestArrivedRow = -1;
  /** The end of the highest SACK block. */
  sackedTo = 0;
  /** Most connections never have any. */
  private resent: ResentRuns | undefined = undefined;
  // What the acknowledgement in hand has delivered:
  private newest: Copy | undefined = undefined;
  private deliveredRuns = 0;
  private isAmbiguous = false;

  constructor(
    private readonly ledger: Ledger,
    private readonly tally: Tally,
    readonly timer: AckTimer,
  ) {}

  /** Bytes that follow all those sent before. */
  addNew(copy: Copy): void {
    this.outstanding.push(copy);
    if (this.outstanding.length > (this.newestArrivedRow < 0 ? MOST_WITHOUT_ACKS : MOST_OUTSTANDING))
      this.outstanding.shift();
  }

  /** Bytes that were all sent before. */
  addAgain(copy: Copy): void {
    const { outstanding, ledger, tally } = this;
    outstanding.cutAt(copy.start);
    outstanding.cutAt(copy.end);
    let [isNeeded, wasSeen] = [false, true];
    for (let i = outstanding.indexAfter(copy.start); i < outstanding.length; i++) {
      const earlier = outstanding.at(i);
      if (earlier.start >= copy.end) break;
      if (earlier.isDelivered) continue;
      const part = copy.part(earlier.start, earlier.end);
      part.earlier = earlier;
      outstanding.replace(i, part);
      if (earlier.isSeen) ledger.addNote(earlier.row, Note.resent);
      else ledger.setFate(earlier.row, LOST);
      isNeeded = true;
      wasSeen &&= earlier.isSeen;
    }
    tally.retransmissions++;
    if (wasSeen) tally.resentAfter++;
    else tally.lostBefore++;
    if (isNeeded) return;
    if (copy.start >= 0) tally.needlessRetransmissions++;
    ledger.setFate(copy.row, UNTIMED);
    (this.resent ??= new ResentRuns()).add(copy, 1);
  }

  /** Takes in that all before `position` has arrived. */
  acknowledge(position: number, ack: Segment): void {
    const { outstanding } = this;
    // The echo is the stamp of the segment that moved the left edge, and says nothing of the others.
    for (let isEchoed = ack.hasStamps; outstanding.length > 0; isEchoed = false) {
      const copy = outstanding.at(0);
      if (copy.end > position) return;
      if (!copy.isDelivered) this.deliver(copy, ack, isEchoed);
      outstanding.shift();
    }
  }

  /** Takes in a SACK block. */
  acknowledgeBlock(start: number, end: number, ack: Segment): void {
    const { outstanding } = this;
    if (end > this.sackedTo) this.sackedTo = end;
    let index = outstanding.indexAfter(start);
    if (index < outstanding.length && outstanding.at(index).start < start) index++;
    const firstIndex = index;
    while (index < outstanding.length && outstanding.at(index).end <= end) {
      const copy = outstanding.at(index);
      if (!copy.isDelivered) this.deliver(copy, ack, false);
      index = copy.deliveredTo > copy.end ? outstanding.indexAfter(copy.deliveredTo) : index + 1;
    }
    if (index > firstIndex) outstanding.at(firstIndex).deliveredTo = outstanding.at(index - 1).end;
  }

  /** Takes in a D-SACK block: these bytes arrived once more. */
  acknowledgeTwice(start: number, end: number): void {
    const { ledger, tally, resent } = this;
    let run = resent?.at(start);
    if (!run) tally.duplicates++;
    for (; run && run.latest.start < end; run = resent?.at(run.latest.end)) {
      if (run.dueReports > 0) {
        run.dueReports--;
        continue;
      }
      const lost = run.latest.history().find(({ row, isSeen }) => isSeen && isLost(ledger.fateOf(row)));
      if (!lost) continue;
      ledger.setFate(lost.row, UNTIMED);
      tally.needlessRetransmissions++;
    }
  }

  /**
   * Ends an acknowledgement, and times the segment that set it off: the last sent of those that it delivered.
   * Returns that segment's row, or -1. `hidesTrigger`: an earlier one may have set it off, by filling a hole.
   */
  finish(ack: Segment, isOutOfOrder: boolean, hidesTrigger: boolean): number {
    const { newest, deliveredRuns, isAmbiguous } = this;
    this.newest = undefined;
    this.deliveredRuns = 0;
    this.isAmbiguous = false;
    if (!newest) return -1;
    const isOvertaken = newest.row < this.newestArrivedRow;
    if (!isOvertaken) this.newestArrivedRow = newest.row;
    else if (!isAmbiguous && newest.isSeen) this.tally.reordered++;
    if (newest.isSeen && !isAmbiguous && !isOvertaken && !(hidesTrigger && !newest.earlier)) {
      this.timer.time(newest, ack.seconds, isOutOfOrder || this.timer.isDue(deliveredRuns, ack));
    }
    return newest.row;
  }

  /** No acknowledgement will come: a copy that a SACK block has passed over was lost. */
  close(): void {
    const { outstanding } = this;
    for (; outstanding.length > 0; outstanding.shift()) {
      const latest = outstanding.at(0);
      if (latest.isDelivered) continue;
      if (latest.row < this.newestArrivedRow && latest.end <= this.sackedTo) this.loseFrom(latest);
    }
  }

  private deliver(latest: Copy, ack: Segment, isEchoed: boolean): void {
    latest.isDelivered = true;
    this.deliveredRuns++;
    const arrived = latest.earlier ? this.chooseCopy(latest, ack, isEchoed) : latest;
    if (
      isEchoed &&
      arrived.isSeen &&
      ((ack.echo - arrived.stamp) | 0) > 0 &&
      arrived.row < this.newestArrivedRow
    ) {
      // What filled the hole is newer than any copy here, so the capture missed a retransmission.
      this.isAmbiguous = true;
      return this.loseFrom(arrived);
    }
    this.markArrived(arrived);
    if (!this.newest || arrived.row > this.newest.row) this.newest = arrived;
  }

  private chooseCopy(latest: Copy, ack: Segment, isEchoed: boolean): Copy {
    const tooLateSeconds =
      ack.seconds - (this.timer.leastSeconds < Infinity ? this.timer.leastSeconds / 2 : 0);
    const cannotBeIt = (copy: Copy): boolean =>
      isEchoed ? ((copy.stamp - ack.echo) | 0) > 0 : copy.seconds > tooLateSeconds;
    let [arrived, needless] = [latest, 0];
    for (; needless < MOST_COPIES && arrived.earlier?.isSeen && cannotBeIt(arrived); needless++) {
      this.markArrived(arrived);
      arrived = arrived.earlier;
    }
    this.tally.needlessRetransmissions += needless;
    const { earlier } = arrived;
    const isNamed = isEchoed && arrived.stamp === ack.echo && earlier?.stamp !== ack.echo;
    if (earlier && !isNamed) this.isAmbiguous = true;
    if (earlier) this.loseFrom(earlier);
    (this.resent ??= new ResentRuns()).add(latest, needless);
    return arrived;
  }

  private markArrived({ row }: Copy): void {
    if (!(this.ledger.fateOf(row) > PENDING)) this.ledger.setFate(row, UNTIMED);
  }

  private loseFrom(latest: Copy): void {
    for (const { row } of latest.history())
      if (this.ledger.fateOf(row) === PENDING) this.ledger.setFate(row, LOST);
  }
}
