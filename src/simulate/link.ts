import type { Random } from '../numerics/random.js';
import { ByteLimit, PacketLimit, type LinkBuffer } from './buffers/drop-tail.js';
import { Red } from './buffers/red.js';
import type { EventQueue } from './engine/event-queue.js';
import { Exponentials } from './engine/exponentials.js';
import { Passage, type FlowLabel } from './passage.js';
import type { LinkSpec } from './scenario.js';

/** Even a link with no stated limit has one, so that overload cannot use up the memory. */
const DEEP_BUFFER_PACKETS = 100_000;

/** Of all the packets offered to a link. */
export class Tally {
  packets = 0;
  bytes = 0;
  droppedBytes = 0;
  longestWaitSeconds = 0;
}

/** Null if the link counts bytes. */
export function packetLimitOf({ bufferPackets, bufferBytes }: LinkSpec): number | null {
  return bufferBytes === undefined ? (bufferPackets ?? DEEP_BUFFER_PACKETS) : null;
}

function bufferOf(spec: LinkSpec, random: Random): LinkBuffer {
  const { bufferPackets = DEEP_BUFFER_PACKETS, bufferBytes, red, capacityBps } = spec;
  const limit = bufferBytes === undefined ? new PacketLimit(bufferPackets) : new ByteLimit(bufferBytes);
  return red ? new Red(red, limit, capacityBps, random) : limit;
}

/**
 * A first-in, first-out queue, its server and the wire behind it. Nothing that comes later can delay a packet,
 * so its fate is known as it arrives, and the link needs no events.
 */
export class Link {
  /** Swap it for a new one to count afresh. */
  tally = new Tally();
  onPassage: ((flow: FlowLabel, seq: number, passage: Passage) => void) | undefined;
  readonly delaySeconds: number;
  private readonly secondsPerByte: number;
  private readonly randomLoss: number;
  private readonly serviceFactors: Exponentials | undefined;
  private readonly buffer: LinkBuffer;
  private readonly passage = new Passage();
  private busyUntilSeconds = 0;

  constructor(
    spec: LinkSpec,
    private readonly events: EventQueue,
    private readonly random: Random,
  ) {
    this.delaySeconds = spec.delaySeconds;
    this.secondsPerByte = 8 / spec.capacityBps;
    this.randomLoss = spec.randomLoss ?? 0;
    this.serviceFactors = spec.service === 'exponential' ? new Exponentials(random) : undefined;
    this.buffer = bufferOf(spec, random);
  }

  /** A packet arrives now. */
  offer(flow: FlowLabel, seq: number, bytes: number): Passage {
    const { passage, tally, serviceFactors } = this;
    const { nowSeconds } = this.events;
    const backlogSeconds = this.busyUntilSeconds - nowSeconds;
    // max(backlog, 0), without a branch that the processor would often guess wrong.
    const waitSeconds = (backlogSeconds + Math.abs(backlogSeconds)) / 2;
    const departureSeconds =
      nowSeconds + waitSeconds + bytes * this.secondsPerByte * (serviceFactors ? serviceFactors.next() : 1);
    passage.bytes = bytes;
    passage.offeredSeconds = nowSeconds;
    passage.waitSeconds = waitSeconds;
    passage.departureSeconds = departureSeconds;
    passage.arrivalSeconds = departureSeconds + this.delaySeconds;
    if (this.buffer.admit(passage)) {
      this.busyUntilSeconds = departureSeconds;
      passage.fate = this.randomLoss > 0 && this.random.uniform() < this.randomLoss ? 'lost' : 'delivered';
    } else {
      passage.fate = 'dropped';
      tally.droppedBytes += bytes;
    }
    tally.packets++;
    tally.bytes += bytes;
    if (waitSeconds > tally.longestWaitSeconds) tally.longestWaitSeconds = waitSeconds;
    this.onPassage?.(flow, seq, passage);
    return passage;
  }
}
