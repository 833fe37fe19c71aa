import type { Random } from '../../numerics/random.js';
import { RedRule } from '../disciplines/red.js';
import type { EventQueue } from '../engine/event-queue.js';
import { Exponentials } from '../engine/exponentials.js';
import type { LinkSpec } from '../scenario.js';
import { ByteLimit, nextInRing, PacketLimit, RedLimit, type FifoLimit } from './fifo-limits.js';
import { DEEP_BUFFER_PACKETS, Tally, type Link, type LinkObserver } from './link.js';
import { Passage, type Flow } from './passage.js';

/** max(value, 0), without a branch that the processor would often guess wrong. */
const positivePart = (value: number): number => (value + Math.abs(value)) / 2;

function bufferOf(spec: LinkSpec, random: Random): FifoLimit {
  const { bufferPackets = DEEP_BUFFER_PACKETS, bufferBytes, red, capacityBps } = spec;
  const limit = bufferBytes === undefined ? new PacketLimit(bufferPackets) : new ByteLimit(bufferBytes);
  return red ? new RedLimit(new RedRule(red, capacityBps, random), limit) : limit;
}

/**
 * A drop-tail or RED queue at a constant rate. Nothing that comes later can delay a packet, so its fate is known
 * as it arrives. With no events and no record for each packet, this is several times as fast as a `QueuedLink`.
 */
export class FifoLink implements Link {
  tally = new Tally();
  observer: LinkObserver | undefined;
  readonly delaySeconds: number;
  /** Drop-tail by packets, with nothing left to chance. */
  readonly isPlain: boolean;
  private readonly secondsPerByte: number;
  private readonly randomLoss: number;
  private readonly serviceFactors: Exponentials | undefined;
  private readonly buffer: FifoLimit;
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
    this.isPlain = this.buffer instanceof PacketLimit && !this.serviceFactors && this.randomLoss === 0;
  }

  /** A packet arrives now. Returns its fate, which its flow hears too. */
  offer(flow: Flow, seq: number, bytes: number): Passage {
    const { passage, observer } = this;
    const { nowSeconds } = this.events;
    passage.bytes = bytes;
    passage.offeredSeconds = nowSeconds;
    passage.waitSeconds = positivePart(this.busyUntilSeconds - nowSeconds);
    passage.fate = this.pass(nowSeconds, bytes);
    passage.departureSeconds = this.busyUntilSeconds;
    passage.arrivalSeconds = this.busyUntilSeconds + this.delaySeconds;
    if (observer) {
      observer.onOffer(flow, seq, passage);
      observer.onFate(flow, seq, passage);
    }
    flow.onFate?.(seq, passage);
    return passage;
  }

  /** A packet of which nobody hears. It may come ahead of the clock, as long as no other can come before it. */
  pass(nowSeconds: number, bytes: number): Passage['fate'] {
    const { tally, serviceFactors } = this;
    const waitSeconds = positivePart(this.busyUntilSeconds - nowSeconds);
    const serviceSeconds = bytes * this.secondsPerByte;
    const departureSeconds =
      nowSeconds + waitSeconds + (serviceFactors ? serviceSeconds * serviceFactors.next() : serviceSeconds);
    tally.packets++;
    tally.bytes += bytes;
    if (waitSeconds > tally.longestWaitSeconds) tally.longestWaitSeconds = waitSeconds;
    if (!this.buffer.admit(nowSeconds, departureSeconds, waitSeconds, bytes)) {
      tally.addDrop(bytes, waitSeconds);
      return 'dropped';
    }
    this.busyUntilSeconds = departureSeconds;
    return this.randomLoss > 0 && this.random.uniform() < this.randomLoss ? 'lost' : 'delivered';
  }

  /**
   * `pass` for Poisson packets of one size, from `atSeconds` on, until one would come at `untilSeconds` or later.
   * Returns that one's time. Only for a link that `isPlain`, whose state can stay in registers meanwhile.
   */
  passPoisson(
    atSeconds: number,
    untilSeconds: number,
    bytes: number,
    gaps: Exponentials,
    meanGapSeconds: number,
  ): number {
    const { tally } = this;
    const limit = this.buffer as PacketLimit;
    const ring = limit.departureSeconds;
    const serviceSeconds = bytes * this.secondsPerByte;
    let busyUntilSeconds = this.busyUntilSeconds;
    let oldest = limit.oldest;
    let packets = 0;
    do {
      const waitSeconds = positivePart(busyUntilSeconds - atSeconds);
      if (waitSeconds > tally.longestWaitSeconds) tally.longestWaitSeconds = waitSeconds;
      if (ring[oldest] > atSeconds) {
        tally.addDrop(bytes, waitSeconds);
      } else {
        ring[oldest] = busyUntilSeconds = atSeconds + waitSeconds + serviceSeconds;
        oldest = nextInRing(oldest, ring.length);
      }
      packets++;
      atSeconds += gaps.next() * meanGapSeconds;
    } while (atSeconds < untilSeconds);
    tally.packets += packets;
    tally.bytes += packets * bytes;
    limit.oldest = oldest;
    this.busyUntilSeconds = busyUntilSeconds;
    return atSeconds;
  }
}
