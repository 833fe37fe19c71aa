import type { Random } from '../../numerics/random.js';
import { Packet, type Discipline, type QueueContext } from '../disciplines/discipline.js';
import { Timer, type EventQueue } from '../engine/event-queue.js';
import type { LinkSpec } from '../scenario.js';
import { packetLimitOf, Tally, type Link, type LinkObserver } from './link.js';
import type { Flow } from './passage.js';
import type { Transmitter } from './transmitters.js';

/** Any discipline in front of any transmitter. A packet's fate is known only when it leaves the queue. */
export class QueuedLink implements Link, QueueContext {
  readonly delaySeconds: number;
  tally = new Tally();
  observer: LinkObserver | undefined;
  busyUntilSeconds = 0;
  waitingBytes = 0;
  private waitingPackets = 0;
  private readonly discipline: Discipline;
  private readonly timer = new Timer(() => this.serve());

  constructor(
    private readonly spec: LinkSpec,
    private readonly events: EventQueue,
    readonly random: Random,
    private readonly transmitter: Transmitter,
    disciplineOf: (context: QueueContext) => Discipline,
  ) {
    this.delaySeconds = spec.delaySeconds;
    this.discipline = disciplineOf(this);
  }

  offer(flow: Flow, seq: number, bytes: number): void {
    const packet = new Packet(flow, seq, this.tally);
    packet.bytes = bytes;
    packet.offeredSeconds = this.events.nowSeconds;
    this.tally.packets++;
    this.tally.bytes += bytes;
    this.observer?.onOffer(flow, seq, packet);
    if (!this.makeRoom(bytes) || !this.discipline.enqueue(packet)) {
      packet.waitSeconds = this.backlogSeconds();
      return this.settle(packet, 'dropped');
    }
    this.waitingPackets++;
    this.waitingBytes += bytes;
    if (!this.timer.isSet) this.serve();
  }

  drop(packet: Packet): void {
    this.endWait(packet);
    this.settle(packet, 'dropped');
  }

  private hasRoom(bytes: number): boolean {
    const packets = this.waitingPackets + (this.busyUntilSeconds > this.events.nowSeconds ? 1 : 0);
    const { bufferBytes = Infinity } = this.spec;
    return (
      packets === 0 ||
      (packets < (packetLimitOf(this.spec) ?? Infinity) && this.waitingBytes + bytes <= bufferBytes)
    );
  }

  private makeRoom(bytes: number): boolean {
    while (!this.hasRoom(bytes)) {
      const evicted = this.discipline.evict?.();
      if (!evicted) return false;
      this.drop(evicted);
    }
    return true;
  }

  /** The time to send all that is here, at the rate of the moment. */
  private backlogSeconds(): number {
    const { nowSeconds } = this.events;
    const waitingSeconds = (8 * this.waitingBytes) / this.transmitter.rateBpsAt(nowSeconds);
    return Math.max(this.busyUntilSeconds - nowSeconds, 0) + waitingSeconds;
  }

  private serve(): void {
    const { nowSeconds } = this.events;
    while (this.waitingPackets > 0) {
      const readySeconds = this.transmitter.readySeconds?.(nowSeconds) ?? this.busyUntilSeconds;
      if (readySeconds > nowSeconds) return this.events.set(this.timer, readySeconds);
      const packet = this.discipline.dequeue(nowSeconds);
      if (packet) this.send(packet, nowSeconds);
    }
  }

  private send(packet: Packet, nowSeconds: number): void {
    const { tally, bytes } = packet;
    const { randomLoss = 0 } = this.spec;
    this.endWait(packet);
    tally.servedBytes += bytes;
    tally.servingSeconds += (8 * bytes) / this.transmitter.rateBpsAt(nowSeconds);
    packet.departureSeconds = this.busyUntilSeconds = this.transmitter.send(nowSeconds, bytes);
    packet.arrivalSeconds = packet.departureSeconds + this.delaySeconds;
    this.settle(packet, randomLoss > 0 && this.random.uniform() < randomLoss ? 'lost' : 'delivered');
  }

  private endWait(packet: Packet): void {
    this.waitingPackets--;
    this.waitingBytes -= packet.bytes;
    packet.waitSeconds = this.events.nowSeconds - packet.offeredSeconds;
  }

  private settle(packet: Packet, fate: Packet['fate']): void {
    const { flow, seq, tally } = packet;
    packet.fate = fate;
    if (fate === 'dropped') tally.addDrop(packet.bytes, packet.waitSeconds);
    tally.longestWaitSeconds = Math.max(tally.longestWaitSeconds, packet.waitSeconds);
    this.observer?.onFate(flow, seq, packet);
    flow.onFate?.(seq, packet);
  }
}
