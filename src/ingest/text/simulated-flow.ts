import { isTimed } from '../../probes/batch.js';
import type { FlowSet } from './flow-set.js';
import { PENDING, type OpenFlow } from './open-flow.js';

/** A packet with no news is lost once it has been out this many times as long as the slowest that arrived. */
const OVERDUE_FACTOR = 2;
/** In input that stays open, no packet is waited for longer than this. */
const LONGEST_WAIT_SECONDS = 60;

/** A flow in a simulator's trace, which has one clock, and does not log every kind of drop. */
export class SimulatedFlow {
  readonly probes: OpenFlow;
  private longestDelaySeconds = 0;
  private lastArrivedIndex = -1;

  constructor(
    flows: FlowSet,
    id: string,
    kind: string,
    private readonly clock: { readonly nowSeconds: number },
  ) {
    this.probes = flows.open({ id, kind, traits: { clocks: 'shared' } });
    this.probes.settledCount = () => this.settledCount();
  }

  /** Simulators' own sequence numbers repeat or are missing, so packets are numbered as they are sent. */
  send(bytes: number): number {
    return this.probes.add(this.probes.count, this.clock.nowSeconds, PENDING, bytes);
  }

  arrive(index: number): void {
    if (index < this.probes.firstHeld) return;
    const { nowSeconds } = this.clock;
    this.longestDelaySeconds = Math.max(this.longestDelaySeconds, nowSeconds - this.probes.sentAt(index));
    this.lastArrivedIndex = Math.max(this.lastArrivedIndex, index);
    this.probes.arrive(index, nowSeconds);
  }

  /** At the end of the trace: a packet that later ones overtook long ago is lost, and the rest are in flight. */
  dropOverdue(): void {
    for (let index = this.probes.firstHeld; this.isOverdue(index); index++) this.probes.drop(index);
  }

  private isOverdue(index: number): boolean {
    return (
      index < this.lastArrivedIndex && this.ageSeconds(index) > OVERDUE_FACTOR * this.longestDelaySeconds
    );
  }

  private ageSeconds(index: number): number {
    return this.clock.nowSeconds - this.probes.sentAt(index);
  }

  /** Even a dropped packet is held until it is overdue, because a link layer may send it again. */
  private settledCount(): number {
    const { probes } = this;
    let index = probes.firstHeld;
    for (; index < probes.count; index++) {
      if (isTimed(probes.receivedAt(index))) continue;
      if (!this.isOverdue(index) && this.ageSeconds(index) < LONGEST_WAIT_SECONDS) break;
      probes.drop(index);
    }
    return index;
  }
}
