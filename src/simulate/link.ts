import type { Random } from '../numerics/random.js';
import type { EventQueue } from './engine/event-queue.js';
import { NumberQueue } from './engine/number-queue.js';
import { Red } from './red.js';
import type { LinkSpec } from './scenario.js';

/** Even a link with no stated limit has one, so that overload cannot use up the memory. */
const DEEP_BUFFER_PACKETS = 100_000;

/** Whose packet it is. */
export interface FlowLabel {
  /** The probes are flow 1, and each source of cross traffic has the next number. */
  id: number;
  kind: 'probe' | 'poisson' | 'cbr' | 'on-off' | 'tcp' | 'transfers';
}

/** What became of a packet at a link. The link reuses this record for its next packet. */
export class Passage {
  flow: FlowLabel = { id: 0, kind: 'probe' };
  seq = 0;
  bytes = 0;
  /** The backlog that the packet met. */
  waitSeconds = NaN;
  /** `dropped` by the queue, or `lost` on the wire after its service. */
  fate: 'delivered' | 'dropped' | 'lost' = 'delivered';
  /** When it reaches the far end, or would have if it is lost. */
  arrivalSeconds = NaN;
}

export interface LinkObserver {
  observe(passage: Passage): void;
}

export function packetLimitOf({ bufferPackets, bufferBytes }: LinkSpec): number {
  return bufferPackets ?? (bufferBytes === undefined ? DEEP_BUFFER_PACKETS : Infinity);
}

/**
 * A first-in, first-out queue, its server and the wire behind it. Nothing that comes later can delay a packet,
 * so its fate is known as it arrives, and the link needs no events.
 */
export class Link {
  readonly observers: LinkObserver[] = [];
  private readonly departureSeconds = new NumberQueue();
  private readonly sizes = new NumberQueue();
  private heldBytes = 0;
  private busyUntilSeconds = -Infinity;
  private readonly passage = new Passage();

  private readonly secondsPerByte: number;
  readonly delaySeconds: number;
  private readonly packetLimit: number;
  private readonly byteLimit: number;
  private readonly randomLoss: number;
  private readonly isExponential: boolean;
  private readonly red: Red | undefined;

  constructor(
    spec: LinkSpec,
    private readonly events: EventQueue,
    private readonly random: Random,
  ) {
    this.secondsPerByte = 8 / spec.capacityBps;
    this.delaySeconds = spec.delaySeconds;
    this.packetLimit = packetLimitOf(spec);
    this.byteLimit = spec.bufferBytes ?? Infinity;
    this.randomLoss = spec.randomLoss ?? 0;
    this.isExponential = spec.service === 'exponential';
    this.red = spec.red && new Red(spec.red, spec.capacityBps, random);
  }

  /** A packet arrives now. */
  offer(flow: FlowLabel, seq: number, bytes: number): Passage {
    const { passage, departureSeconds, observers } = this;
    const { nowSeconds } = this.events;
    while (departureSeconds.length > 0 && departureSeconds.get(0) <= nowSeconds) {
      departureSeconds.shift();
      this.heldBytes -= this.sizes.shift();
    }
    passage.flow = flow;
    passage.seq = seq;
    passage.bytes = bytes;
    passage.waitSeconds = departureSeconds.length > 0 ? this.busyUntilSeconds - nowSeconds : 0;
    if (this.admits(bytes)) this.serve(passage);
    else passage.fate = 'dropped';
    for (let i = 0; i < observers.length; i++) observers[i].observe(passage);
    return passage;
  }

  private admits(bytes: number): boolean {
    const packets = this.sizes.length;
    if (this.red?.drops(Math.max(packets - 1, 0), this.events.nowSeconds - this.busyUntilSeconds))
      return false;
    if (packets === 0) return true;
    return packets < this.packetLimit && this.heldBytes - this.sizes.get(0) + bytes <= this.byteLimit;
  }

  private serve(passage: Passage): void {
    const meanSeconds = passage.bytes * this.secondsPerByte;
    const serviceSeconds = this.isExponential ? this.random.exponential(meanSeconds) : meanSeconds;
    this.busyUntilSeconds = this.events.nowSeconds + passage.waitSeconds + serviceSeconds;
    this.departureSeconds.push(this.busyUntilSeconds);
    this.sizes.push(passage.bytes);
    this.heldBytes += passage.bytes;
    passage.arrivalSeconds = this.busyUntilSeconds + this.delaySeconds;
    passage.fate = this.randomLoss > 0 && this.random.uniform() < this.randomLoss ? 'lost' : 'delivered';
  }
}
