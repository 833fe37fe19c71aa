import { isTimed } from '../../probes/batch.js';
import { PENDING, type OpenFlow } from './open-flow.js';

/** A packet with no news is lost once it has been out this many times as long as the slowest that arrived. */
const OVERDUE_FACTOR = 2;
/** No packet is waited for longer than this. */
const LONGEST_WAIT_SECONDS = 60;
/** `drain` holds every packet this long: a dropped one may be sent again, and an arrived one may move on. */
const HOLD_SECONDS = 5;

/** A flow in a trace of events, which has one clock and need not log every drop. */
export class TrackedFlow {
  private longestDelaySeconds = 0;
  private lastArrivedIndex = -1;

  constructor(
    readonly probes: OpenFlow,
    private readonly clock: { readonly nowSeconds: number },
  ) {
    probes.traits.clocks = 'shared';
    probes.settledCount = () => this.settledCount();
  }

  /** A trace's own sequence numbers may repeat or be missing, so packets are numbered as they are sent. */
  send(bytes: number): number {
    return this.probes.add(this.probes.count, this.clock.nowSeconds, PENDING, bytes);
  }

  arrive(index: number): void {
    if (index < this.probes.firstHeld) return;
    const delaySeconds = this.ageSeconds(index);
    if (delaySeconds > this.longestDelaySeconds) this.longestDelaySeconds = delaySeconds;
    if (index > this.lastArrivedIndex) this.lastArrivedIndex = index;
    this.probes.arrive(index, this.clock.nowSeconds);
  }

  /** For when the node that was taken for the receiver turns out to be a router. */
  forgetArrivals(): void {
    const { probes } = this;
    for (let index = probes.firstHeld; index <= this.lastArrivedIndex; index++) {
      if (isTimed(probes.receivedAt(index))) probes.overwrite(index, PENDING);
    }
    this.lastArrivedIndex = -1;
    probes.duplicates = 0;
  }

  /** At the end of the trace: overdue packets are lost, and the others that have no news are in flight. */
  dropOverdue(): void {
    const { probes } = this;
    for (let index = probes.firstHeld; index < probes.count && this.isOverdue(index); index++)
      probes.drop(index);
  }

  private settledCount(): number {
    const { probes } = this;
    let index = probes.firstHeld;
    for (; index < probes.count && this.ageSeconds(index) > HOLD_SECONDS; index++) {
      if (probes.receivedAt(index) === PENDING && !this.isOverdue(index)) break;
      probes.drop(index);
    }
    return index;
  }

  private isOverdue(index: number): boolean {
    const ageSeconds = this.ageSeconds(index);
    const isOvertaken = index < this.lastArrivedIndex;
    return (
      ageSeconds > OVERDUE_FACTOR * this.longestDelaySeconds &&
      (isOvertaken || ageSeconds > LONGEST_WAIT_SECONDS)
    );
  }

  private ageSeconds(index: number): number {
    return this.clock.nowSeconds - this.probes.sentAt(index);
  }
}
