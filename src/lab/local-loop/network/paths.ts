import type { Random } from '../../../numerics/random.js';
import { Timer, type EventQueue } from '../../../simulate/engine/event-queue.js';
import type { Backbone } from './backbone.js';
import type { LoopModel } from '../model.js';

// The paper's routers before the shared one, and its split of the round trip: four hops of 10 ms, and 60 ms back.
const FIRST_ROUTER_BPS = 100e6;
const IDLE_BACKBONE_BPS = 1e9;
const HOP_SHARE = 0.1;
const RETURN_SHARE = 0.6;
const [SERVER, FIRST_ROUTER, BACKBONE_ROUTER, USER, STAGES] = [0, 1, 2, 3, 4];

/** Hears of its packets when they reach the shared router, or would have. */
export interface Sender {
  readonly queue: number;
  onArrival(sentSeconds: number, isLost: boolean): void;
}

interface Packet {
  sender: Sender;
  sentSeconds: number;
  isLost: boolean;
  arrival: Timer;
}

/**
 * The first-in, first-out stages of each connection's own path, before and after the shared router. With thousands of
 * connections the time goes in cache misses, so their state is in one array, and packets are reused.
 */
export class Paths {
  private readonly lastDepartureSeconds: Float64Array;
  private readonly serviceSeconds: Float64Array;
  private readonly hopSeconds: number;
  private readonly sparePackets: Packet[] = [];

  constructor(
    private readonly model: LoopModel,
    private readonly backbone: Backbone | null,
    private readonly events: EventQueue,
    private readonly random: Random,
  ) {
    const { accessBps } = model;
    const backboneBps = model.backbone?.capacityBps ?? Math.max(IDLE_BACKBONE_BPS, accessBps);
    const ratesBps = [accessBps, Math.max(FIRST_ROUTER_BPS, accessBps), backboneBps, accessBps];
    this.serviceSeconds = Float64Array.from(ratesBps, (bps) => (8 * model.packetBytes) / bps);
    this.lastDepartureSeconds = new Float64Array(STAGES * model.sources);
    this.hopSeconds = HOP_SHARE * model.roundTripSeconds;
  }

  /** Sends a packet that the window lets out at that time, and returns when it has left the server. */
  send(sender: Sender, allowedSeconds: number): number {
    const { backbone, hopSeconds } = this;
    const { queue } = sender;
    const packet = this.sparePackets.pop() ?? this.newPacket(sender);
    const sentSeconds = this.pass(queue, SERVER, allowedSeconds);
    let atBackboneSeconds = this.pass(queue, FIRST_ROUTER, sentSeconds + hopSeconds) + hopSeconds;
    if (backbone) {
      const step = backbone.stepAt(atBackboneSeconds, queue);
      packet.isLost = this.random.uniform() < backbone.overflowShare[step];
      atBackboneSeconds += backbone.waitSeconds[step];
    }
    packet.sender = sender;
    packet.sentSeconds = sentSeconds;
    this.events.set(packet.arrival, this.pass(queue, BACKBONE_ROUTER, atBackboneSeconds) + hopSeconds);
    return sentSeconds;
  }

  /** When the server will hear of the packet that leaves the shared router now. */
  acknowledge({ queue }: Sender): number {
    const deliveredSeconds = this.pass(queue, USER, this.events.nowSeconds + this.hopSeconds);
    return deliveredSeconds + RETURN_SHARE * this.model.roundTripSeconds;
  }

  /** One line of the max-plus recursion: y(k) = max(arrival(k), y(k − 1)) + σ. */
  private pass(queue: number, stage: number, arrivalSeconds: number): number {
    const last = this.lastDepartureSeconds;
    const place = STAGES * queue + stage;
    return (last[place] = Math.max(arrivalSeconds, last[place]) + this.serviceSeconds[stage]);
  }

  private newPacket(sender: Sender): Packet {
    const arrival = new Timer(() => {
      packet.sender.onArrival(packet.sentSeconds, packet.isLost);
      this.sparePackets.push(packet);
    });
    const packet: Packet = { sender, sentSeconds: NaN, isLost: false, arrival };
    return packet;
  }
}
