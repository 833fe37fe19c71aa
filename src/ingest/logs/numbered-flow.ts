import { isLost, LOST } from '../../probes/batch.js';
import type { FlowSet } from '../text/flow-set.js';
import { PENDING, type FlowDetails, type OpenFlow } from '../text/open-flow.js';
import { FlowClock, secondsOf, type SplitTime } from '../text/time-text.js';
import type { Counts } from '../text/summary-check.js';

/** In input that stays open, a gap is a loss once a probe sent so much later has arrived. */
const REORDERING_SECONDS = 3;
/** A probe that is overtaken by more than this many suggests that a number was garbled into a huge one. */
const PLAUSIBLE_REORDERING = 500;
/** Where losses are listed, each is listed once it has timed out, which takes no longer than this. */
const LISTING_SECONDS = 60;
const SEQ_MODULUS = 65_536;

/** The number that is nearest to `near` and prints as `seq` in 16 bits. */
export function unwrapSeq(seq: number, near: number): number {
  return seq + SEQ_MODULUS * Math.round((near - seq) / SEQ_MODULUS);
}

/**
 * A flow in a log that lists probes by number, out of order or not at all. A gap is a loss, sent at a time
 * between its neighbours'. If the log has no send times, they are made up from the numbers.
 */
export class NumberedFlow {
  readonly probes: OpenFlow;
  readonly clock: FlowClock;
  /** The size of the probes added from now on. */
  bytes = 0;
  private run: { firstSeq: number; firstIndex: number } | undefined;
  private runArrivals = 0;
  private nextSeqOut: number | undefined;
  private lastSentSeconds: number | undefined;
  private runStartSeconds = 0;
  private hasSendTimes: boolean | undefined;
  /** What to add to the time at which a line came, so that it follows on from made-up times. */
  private liveShiftSeconds: number | undefined;
  /** Listed as lost, and beyond the last probe added. */
  private readonly lossesAhead = new Set<number>();

  constructor(
    private readonly flows: FlowSet,
    details: FlowDetails,
    /** The time between probes, until the send times tell better. */
    public intervalSeconds: number,
    /** `unsent`: the log lists its losses, so a gap is a probe that was skipped. It is left pending. */
    private readonly gaps: 'lost' | 'unsent' = 'lost',
  ) {
    this.probes = flows.open(details);
    this.clock = new FlowClock(this.probes.base);
    this.probes.settledCount = () => this.settledCount();
  }

  get runLength(): number {
    return this.run ? this.probes.count - this.run.firstIndex : 0;
  }

  get runCounts(): Counts {
    return { sent: this.runLength, received: this.runArrivals };
  }

  /** The mean time between this run's probes; NaN if the send times are made up. */
  get runIntervalSeconds(): number {
    return this.hasSendTimes ? (this.lastSentSeconds! - this.runStartSeconds) / (this.runLength - 1) : NaN;
  }

  get hasMadeUpTimes(): boolean {
    return !this.hasSendTimes;
  }

  get firstSeq(): number | undefined {
    return this.run?.firstSeq;
  }

  /** The highest number so far in this run. */
  get lastSeq(): number | undefined {
    return this.run && this.run.firstSeq + this.runLength - 1;
  }

  /** Numbering starts afresh: at `firstSeq`, or else at the next number listed. */
  startRun(firstSeq?: number): void {
    this.runArrivals = 0;
    this.lossesAhead.clear();
    this.run = firstSeq === undefined ? undefined : { firstSeq, firstIndex: this.probes.count };
  }

  /** When this probe was sent, if it has arrived and is still held. */
  sentTimeOfArrived(seq: number): number | undefined {
    const index = this.indexOf(seq);
    const isHeld = index >= this.probes.firstHeld && index < this.probes.count;
    return isHeld && hasArrived(this.probes.receivedAt(index)) ? this.probes.sentAt(index) : undefined;
  }

  /** Whether this number was used before, by a probe sent earlier than any that could still be on its way. */
  isReused(seq: number, sentSeconds: number): boolean {
    return seq <= (this.lastSeq ?? -1) && sentSeconds > (this.lastSentSeconds ?? Infinity) + 1e-6;
  }

  /** `delaySeconds` may be `LOST`. The first probe listed decides whether the flow has send times. */
  list(seq: number, sentSeconds: number | undefined, delaySeconds: number): void {
    this.hasSendTimes ??= sentSeconds !== undefined;
    if (!this.hasSendTimes) this.probes.traits.sendTimes = 'nominal';
    const givenSeconds = this.hasSendTimes ? sentSeconds : undefined;
    if (!this.run || (this.runLength === 0 && seq < this.run.firstSeq)) this.startRun(seq);

    const index = this.indexOf(seq);
    if (index >= this.probes.count) {
      this.extendTo(index, givenSeconds, delaySeconds);
    } else if (index >= this.probes.firstHeld) {
      this.listLate(index, givenSeconds, delaySeconds);
    }
  }

  /** As `list`, for a probe whose send time comes from when its line came. Earlier ones may have made-up times. */
  listLive(seq: number, sent: SplitTime, delaySeconds: number): void {
    const steps = Math.max(1, this.indexOf(seq) + 1 - this.probes.count);
    const isFirst = this.lastSentSeconds === undefined;
    if (isFirst) this.clock.sent(sent);
    const seconds = secondsOf({ ...sent, wholeSeconds: sent.wholeSeconds - this.probes.base.originSeconds });
    this.liveShiftSeconds ??= isFirst ? 0 : this.nextSentSeconds(steps) - seconds;
    this.hasSendTimes = true;
    this.probes.traits.sendTimes = 'inferred';
    // A line may have been held up, or the clock set back, but the probes did leave in order.
    const isNewest = !isFirst && !(seq <= (this.lastSeq ?? -1));
    const earliestSeconds = isNewest ? this.lastSentSeconds! + 1e-6 : -Infinity;
    this.list(seq, Math.max(seconds + this.liveShiftSeconds, earliestSeconds), delaySeconds);
  }

  /** For a loss that is listed with no send time. */
  lose(seq: number): void {
    if (seq > (this.lastSeq ?? -1)) this.lossesAhead.add(seq);
    else this.probes.drop(this.indexOf(seq));
  }

  /** The run went on to this number with no more arrivals. Up to `inFlight` were still on their way; returns how many. */
  endRunAt(seq: number, inFlight = 0): number {
    const missing = this.indexOf(seq) + 1 - this.probes.count;
    if (!(missing > 0)) return 0;
    this.flows.admitUnlistedLosses(missing);
    for (let left = missing; left > 0; left--)
      this.append(this.nextSentSeconds(1), left > inFlight ? this.fateOfGap() : PENDING);
    if (!this.hasSendTimes) this.probes.traits.sendTimes = 'nominal';
    this.hasSendTimes ??= false;
    return Math.min(missing, inFlight);
  }

  /** Made-up send times are spread over the run's true length, if none has been handed out yet. */
  stretchRun(spanSeconds: number): void {
    const { run, runLength, probes } = this;
    if (this.hasSendTimes || !run || runLength < 2 || run.firstIndex < probes.firstHeld) return;
    const { sentSeconds, receivedSeconds, length } = probes.view();
    const first = length - runLength;
    this.intervalSeconds = spanSeconds / (runLength - 1);
    for (let i = first + 1; i < length; i++) {
      this.lastSentSeconds = sentSeconds[first] + (i - first) * this.intervalSeconds;
      receivedSeconds[i] += this.lastSentSeconds - sentSeconds[i];
      sentSeconds[i] = this.lastSentSeconds;
    }
  }

  private indexOf(seq: number): number {
    return this.run && seq >= this.run.firstSeq ? this.run.firstIndex + seq - this.run.firstSeq : -1;
  }

  private nextSentSeconds(steps: number): number {
    return (this.lastSentSeconds ?? -this.intervalSeconds) + steps * this.intervalSeconds;
  }

  private extendTo(index: number, givenSeconds: number | undefined, delaySeconds: number): void {
    const steps = index + 1 - this.probes.count;
    this.flows.admitUnlistedLosses(steps - 1);
    const sentSeconds = givenSeconds ?? this.nextSentSeconds(steps);
    const sinceLastSeconds = Math.max(0, sentSeconds - (this.lastSentSeconds ?? -Infinity));
    const stepSeconds =
      this.runLength > 0
        ? sinceLastSeconds / steps
        : Math.min(this.intervalSeconds, sinceLastSeconds / steps);
    if (givenSeconds !== undefined && this.runLength > 0) this.intervalSeconds = stepSeconds;
    for (let back = steps - 1; back > 0; back--)
      this.append(sentSeconds - back * stepSeconds, this.fateOfGap());
    this.append(sentSeconds, delaySeconds);
    if (!isLost(delaySeconds)) this.runArrivals++;
  }

  private listLate(index: number, givenSeconds: number | undefined, delaySeconds: number): void {
    const { probes } = this;
    const isMissing = !hasArrived(probes.receivedAt(index));
    if (givenSeconds !== undefined && isMissing) {
      probes.view().sentSeconds[index - probes.firstHeld] = givenSeconds;
    }
    if (isLost(delaySeconds)) return probes.drop(index);
    if (isMissing) this.runArrivals++;
    probes.arrive(index, probes.sentAt(index) + delaySeconds);
    if (probes.count - index > PLAUSIBLE_REORDERING && probes.warnings.length === 0) {
      const message = `The numbers jump ahead to ${this.lastSeq} and come back. If that one is garbled, the losses before it are not real.`;
      probes.warnings.push({ code: 'numbers-doubtful', message });
    }
  }

  /** Of the next probe, which has no line of its own so far. */
  private fateOfGap(): number {
    return this.gaps === 'lost' || this.lossesAhead.delete(this.lastSeq! + 1) ? LOST : PENDING;
  }

  /** Later runs go on counting where the first left off, so that numbers stay distinct. */
  private append(sentSeconds: number, delaySeconds: number): void {
    if (this.runLength === 0) this.runStartSeconds = sentSeconds;
    this.nextSeqOut ??= this.run?.firstSeq ?? 0;
    this.probes.add(this.nextSeqOut++, sentSeconds, sentSeconds + delaySeconds, this.bytes);
    this.lastSentSeconds = sentSeconds;
  }

  private settledCount(): number {
    const { probes } = this;
    const mayChange = (index: number): boolean => {
      const fate = probes.receivedAt(index);
      const ageSeconds = this.lastSentSeconds! - probes.sentAt(index);
      if (isLost(fate)) return ageSeconds < REORDERING_SECONDS;
      return fate === PENDING && this.gaps === 'unsent' && ageSeconds < LISTING_SECONDS;
    };
    let index = probes.firstHeld;
    while (index < probes.count && !mayChange(index)) index++;
    return index;
  }
}

const hasArrived = (receivedSeconds: number): boolean =>
  !isLost(receivedSeconds) && receivedSeconds !== PENDING;
