import { isLost, LOST } from '../../probes/batch.js';
import type { ProbeTraits } from '../../probes/flow.js';
import type { OpenFlow } from '../text/open-flow.js';
import { FlowClock, secondsOf } from '../text/time-text.js';
import type { Row } from './row-parser.js';

/** Puts a table's rows into a flow, and fills in the sequence numbers and send times that they lack. */
export class TableFlow {
  private readonly clock: FlowClock;
  private lastSeq = -1;
  private lastSentSeconds: number | undefined;
  /** Losses at the top of the table that wait for a send time to take. */
  private readonly waiting: { seq: number; bytes: number }[] = [];

  /** `nominalIntervalSeconds` is given for a table with no column that tells the send times. */
  constructor(
    private readonly flow: OpenFlow,
    private readonly nominalIntervalSeconds: number | undefined,
  ) {
    this.clock = new FlowClock(flow.base);
    if (nominalIntervalSeconds !== undefined) flow.traits.sendTimes = 'nominal';
  }

  /** Whether there have been losses with no send time, and no row with one. */
  get hasNoTimes(): boolean {
    return this.waiting.length > 0;
  }

  /** Tables that are joined are only as good as the weaker. */
  allowFor(other: ProbeTraits): void {
    const { traits } = this.flow;
    if (traits.sendTimes !== 'nominal' && other.sendTimes !== 'measured') traits.sendTimes = other.sendTimes;
    if (other.lossDirection === 'mixed') traits.lossDirection = 'mixed';
    if (other.lossOrder === 'unknown') traits.lossOrder = 'unknown';
    if (other.clocks === 'separate') traits.clocks = 'separate';
    traits.resolutionSeconds = Math.max(traits.resolutionSeconds, other.resolutionSeconds);
  }

  /** Returns false for a row that cannot be used: a probe that arrived, but has no send time. */
  add({ seq = this.lastSeq + 1, sent, arrival, bytes }: Row): boolean {
    this.lastSeq = seq;
    // Among epoch times, 0 stands for none.
    if (sent && (secondsOf(sent) !== 0 || this.flow.base.originSeconds < 1e9)) {
      this.lastSentSeconds = this.clock.sent(sent);
    } else if (this.nominalIntervalSeconds !== undefined) {
      this.lastSentSeconds = seq * this.nominalIntervalSeconds;
    } else if (typeof arrival === 'number' && isLost(arrival)) {
      // A table kept by the receiver cannot know when a lost probe was sent. It keeps its place among the rows.
      if (this.flow.traits.sendTimes === 'measured') this.flow.traits.sendTimes = 'inferred';
    } else {
      return false;
    }

    const sentSeconds = this.lastSentSeconds;
    if (sentSeconds === undefined) return this.waiting.push({ seq, bytes }) > 0;
    while (this.waiting.length > 0) {
      const loss = this.waiting.pop()!;
      this.flow.add(loss.seq, sentSeconds, LOST, loss.bytes);
    }
    this.flow.add(
      seq,
      sentSeconds,
      typeof arrival === 'number' ? sentSeconds + arrival : this.clock.received(arrival),
      bytes,
    );
    return true;
  }
}
