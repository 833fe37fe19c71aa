import { Timer, type EventQueue } from '../../../simulate/engine/event-queue.js';
import { NumberQueue } from '../../../simulate/engine/number-queue.js';
import { packetsPerSecond, type LoopModel } from '../model.js';
import { QueueLengths } from './queue-lengths.js';

/** A flow, as the router tells it of its packets' fates. */
export interface QueuedFlow {
  /** Its oldest packet has left. */
  onServed(): void;
  /** Its newest packet was dropped. */
  onDropped(): void;
}

type RouterModel = Pick<LoopModel, 'sources' | 'capacityBps' | 'packetBytes' | 'bufferPackets' | 'buffering'>;

/** The shared router. Packets are of one size, so fair queueing is a round robin over the flows that hold any. */
export class FairQueue {
  /** The aggregated service time of the last packet to leave: from the head of its flow's queue to the wire. */
  lastServiceSeconds = NaN;
  private readonly flows: QueuedFlow[] = [];
  private readonly lengths: QueueLengths;
  private readonly atHeadSinceSeconds: Float64Array;
  /** The first is in service. */
  private readonly round = new NumberQueue();
  private readonly packetSeconds: number;
  private readonly timer = new Timer(() => this.finishService());

  constructor(
    private readonly model: RouterModel,
    private readonly events: EventQueue,
  ) {
    this.lengths = new QueueLengths(model.sources);
    this.atHeadSinceSeconds = new Float64Array(model.sources);
    this.packetSeconds = 1 / packetsPerSecond(model);
  }

  /** Returns the number of the flow's queue. */
  attach(flow: QueuedFlow): number {
    return this.flows.push(flow) - 1;
  }

  lengthOf(queue: number): number {
    return this.lengths.of(queue);
  }

  offer(queue: number): void {
    this.lengths.grow(queue);
    const victim = this.victimAfterArrivalAt(queue);
    if (victim !== queue && this.lengths.of(queue) === 1) this.joinRound(queue);
    if (victim < 0) return;
    this.lengths.shrink(victim);
    this.flows[victim].onDropped();
  }

  /** A full shared buffer drops from the longest queue, and from the arrival's own in a tie. −1 if there is room. */
  private victimAfterArrivalAt(queue: number): number {
    const { lengths, model } = this;
    if (model.buffering === 'individual') return lengths.of(queue) > model.bufferPackets ? queue : -1;
    if (lengths.total <= model.bufferPackets) return -1;
    return lengths.of(lengths.longestQueue) > lengths.of(queue) ? lengths.longestQueue : queue;
  }

  private joinRound(queue: number): void {
    this.atHeadSinceSeconds[queue] = this.events.nowSeconds;
    this.round.push(queue);
    if (!this.timer.isSet) this.startService();
  }

  private startService(): void {
    this.events.set(this.timer, this.events.nowSeconds + this.packetSeconds);
  }

  private finishService(): void {
    const queue = this.round.shift() | 0;
    this.lastServiceSeconds = this.events.nowSeconds - this.atHeadSinceSeconds[queue];
    this.lengths.shrink(queue);
    if (this.lengths.of(queue) > 0) this.joinRound(queue);
    else if (this.round.length > 0) this.startService();
    this.flows[queue].onServed();
  }
}
