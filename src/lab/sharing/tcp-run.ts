import { Random } from '../../numerics/random.js';
import { DelayLine } from '../../simulate/engine/delay-line.js';
import { EventQueue, Timer } from '../../simulate/engine/event-queue.js';
import { FifoLink } from '../../simulate/links/fifo-link.js';
import type { Flow } from '../../simulate/links/passage.js';
import { TcpReceiver } from '../../simulate/tcp/receiver.js';
import { DEFAULT_TCP_SETTINGS, TcpSender } from '../../simulate/tcp/sender.js';
import { drawFlowSize } from '../flow-sizes.js';
import type { FluidRun } from '../fluid-run.js';
import { TimeIntegral } from '../time-integral.js';

/** How much of a file one packet carries. */
export const PAYLOAD_BYTES = 1000;
/** A packet on the link: the payload, and the TCP and IP headers. */
export const PACKET_BYTES = PAYLOAD_BYTES + 40;
const FLOW: Flow = { id: 1, kind: 'transfers' };

/** The links that the transfers cross, and the files that they carry. */
export interface TcpNetwork {
  capacityBps: number;
  /** Each transfer's own link to the bottleneck. */
  accessBps: number;
  /** Propagation only. */
  roundTripSeconds: number;
  meanFileBytes: number;
}

/** One run of transfers with one window and one buffer, as plain data that a worker thread can take. */
export interface TransferRun extends Omit<FluidRun, 'deferred'>, TcpNetwork {
  windowPackets: number;
  /** The packet in service included. */
  bufferPackets: number;
}

/** Over the time since the warm-up. */
export interface TransferFigures {
  /** At each checkpoint. */
  meanFlows: number[];
  maxFlows: number;
  realisedLoad: number;
  lossProbability: number;
  /** The share of the time with a transfer open, which is also the share of the arrivals that find one. */
  occupiedShare: number;
  /** The same for a packet at the bottleneck. */
  linkBusyShare: number;
}

/** Counts the headers, and the half packet that rounding a file up adds on average. */
export function transfersPerSecond(load: number, { capacityBps, meanFileBytes }: TcpNetwork): number {
  return (load * capacityBps) / (8 * PACKET_BYTES * (meanFileBytes / PAYLOAD_BYTES + 0.5));
}

const NO_COUNTS = { filePackets: 0, offered: 0, dropped: 0, maxFlows: 0 };

/** NewReno transfers that start at Poisson times and cross one drop-tail link. Each ends with its last acknowledgement. */
class TransferSimulation {
  private readonly events = new EventQueue();
  private readonly random: Random;
  private readonly link: FifoLink;
  private readonly gapSeconds: number;
  private readonly arrivals = new Timer(() => this.openTransfer());
  private readonly flows = new TimeIntegral();
  private readonly occupied = new TimeIntegral();
  private counts = { ...NO_COUNTS };

  constructor(private readonly run: TransferRun) {
    const { capacityBps, bufferPackets } = run;
    this.random = new Random(run.seed, run.stream);
    this.link = new FifoLink({ capacityBps, bufferPackets, delaySeconds: 0 }, this.events, this.random);
    this.gapSeconds = 1 / transfersPerSecond(run.load, run);
    this.awaitArrival();
  }

  measure(): TransferFigures {
    const { events, run, gapSeconds } = this;
    events.runUntil(run.warmUp * gapSeconds);
    const startSeconds = events.nowSeconds;
    for (const integral of [this.flows, this.occupied]) integral.take(startSeconds);
    const counts = (this.counts = { ...NO_COUNTS, maxFlows: this.flows.level });

    let flowSeconds = 0;
    const meanFlows = run.checkpoints.map((gaps) => {
      events.runUntil(startSeconds + gaps * gapSeconds);
      flowSeconds += this.flows.take(events.nowSeconds);
      return flowSeconds / (gaps * gapSeconds);
    });
    const seconds = events.nowSeconds - startSeconds;
    const packetSlots = (seconds * run.capacityBps) / (8 * PACKET_BYTES);
    return {
      meanFlows,
      maxFlows: counts.maxFlows,
      realisedLoad: counts.filePackets / packetSlots,
      lossProbability: counts.dropped / Math.max(1, counts.offered),
      occupiedShare: this.occupied.take(events.nowSeconds) / seconds,
      linkBusyShare: (counts.offered - counts.dropped) / packetSlots,
    };
  }

  private awaitArrival(): void {
    this.events.set(this.arrivals, this.events.nowSeconds + this.random.exponential(this.gapSeconds));
  }

  private countFlow(change: 1 | -1): void {
    const { flows, events } = this;
    if (flows.level === 0 || flows.level + change === 0) this.occupied.step(change, events.nowSeconds);
    flows.step(change, events.nowSeconds);
    this.counts.maxFlows = Math.max(this.counts.maxFlows, flows.level);
  }

  private openTransfer(): void {
    const { run } = this;
    const packets = Math.ceil(drawFlowSize(this.random, run.meanFileBytes / PAYLOAD_BYTES, run.shape));
    this.counts.filePackets += packets;
    this.countFlow(1);
    this.connect().send(packets);
    this.awaitArrival();
  }

  private connect(): TcpSender {
    const { events, link, run } = this;
    const receiver = new TcpReceiver();
    const acks = new DelayLine(events, (nextExpected) => sender.receiveAck(nextExpected));
    const access = new DelayLine(events, (seq) => {
      const { fate, arrivalSeconds } = link.offer(FLOW, seq, PACKET_BYTES);
      this.counts.offered++;
      if (fate === 'delivered') acks.push(arrivalSeconds + run.roundTripSeconds, receiver.receive(seq));
      else this.counts.dropped++;
    });
    let accessFreeSeconds = 0;
    const transmit = (seq: number): void => {
      accessFreeSeconds = Math.max(accessFreeSeconds, events.nowSeconds) + (8 * PACKET_BYTES) / run.accessBps;
      access.push(accessFreeSeconds, seq);
    };
    const settings = { ...DEFAULT_TCP_SETTINGS, maxWindowPackets: run.windowPackets };
    const sender: TcpSender = new TcpSender(events, settings, transmit, () => this.countFlow(-1));
    return sender;
  }
}

/** Runs the transfers packet by packet. The same run always gives the same figures. */
export const simulateTransfers = (run: TransferRun): TransferFigures => new TransferSimulation(run).measure();
