import { product, sum } from 'simple-statistics';
import { packetLimitOf, type LinkObserver } from './link.js';
import { PROBE_FLOW, type Passage } from './passage.js';
import type { ProbeStream } from './probe-stream.js';
import { bottleneckIndex, type Scenario } from './scenario.js';

/** What was so at the bottleneck, between the sending of the first probe and of the last. */
export interface Truth {
  schemaVersion: 1;
  source: 'queuescope';
  seed: number;
  queue: 'drop-tail' | 'red';
  capacityBps: number;
  /** The packet in service included; null if the queue counts bytes. */
  bufferPackets: number | null;
  bufferLimitBytes: number | null;
  probing: 'poisson' | 'periodic';
  /** The chance that some link loses a probe at random. */
  randomLoss: number;
  /** The first probe's delay had the path been empty, the receiver's clock offset included. */
  baseDelaySeconds: number;
  links: number;
  bottleneck: number;
  crossOfferedBps: number;
  crossCarriedBps: number;
  /** Offered. */
  crossPacketsPerSecond: number;
  /** Of all packets offered, the probes included. */
  meanPacketBytes: number;
  probesFindingEmptyQueue: number;
  probesDroppedAtBottleneck: number;
  /** The mean backlog that the dropped probes met; null if there were none. */
  bufferSeconds: number | null;
  longestWaitSeconds: number;
  probesSent: number;
  probesLost: number;
  scenario: Scenario;
}

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

/** Watches the bottleneck while the probes are being sent. */
export class TruthMeter implements LinkObserver {
  private crossPackets = 0;
  private crossOfferedBytes = 0;
  private crossCarriedBytes = 0;
  private probes = 0;
  private probesFindingEmptyQueue = 0;
  private probesDropped = 0;
  private droppedBacklogSeconds = 0;
  private longestWaitSeconds = 0;

  constructor(private readonly stream: ProbeStream) {}

  observe({ flow, bytes, waitSeconds, fate }: Passage): void {
    if (!this.stream.isSending) return;
    if (waitSeconds > this.longestWaitSeconds) this.longestWaitSeconds = waitSeconds;
    if (flow !== PROBE_FLOW) {
      this.crossPackets++;
      this.crossOfferedBytes += bytes;
      if (fate !== 'dropped') this.crossCarriedBytes += bytes;
      return;
    }
    this.probes++;
    if (waitSeconds === 0) this.probesFindingEmptyQueue++;
    if (fate === 'dropped') {
      this.probesDropped++;
      this.droppedBacklogSeconds += waitSeconds;
    }
  }

  truth(scenario: Scenario, seed: number): Truth {
    const { links, probes, clock } = scenario;
    const index = bottleneckIndex(scenario);
    const narrow = links[index];
    const pathSeconds = sum(links.map((link) => link.delaySeconds + (8 * probes.bytes) / link.capacityBps));
    const spanSeconds = this.stream.lastSentSeconds - this.stream.firstSentSeconds;
    const perSecond = (total: number): number => (spanSeconds > 0 ? total / spanSeconds : 0);
    const packets = this.crossPackets + this.probes;
    const bytes = this.crossOfferedBytes + this.probes * probes.bytes;
    return {
      schemaVersion: 1,
      source: 'queuescope',
      seed,
      queue: narrow.red ? 'red' : 'drop-tail',
      capacityBps: narrow.capacityBps,
      bufferPackets: packetLimitOf(narrow),
      bufferLimitBytes: narrow.bufferBytes ?? null,
      probing: probes.timing ?? 'poisson',
      randomLoss: rounded(1 - product(links.map((link) => 1 - (link.randomLoss ?? 0))), 12),
      baseDelaySeconds: rounded(pathSeconds + (clock?.offsetSeconds ?? 0), 9),
      links: links.length,
      bottleneck: index + 1,
      crossOfferedBps: Math.round(perSecond(8 * this.crossOfferedBytes)),
      crossCarriedBps: Math.round(perSecond(8 * this.crossCarriedBytes)),
      crossPacketsPerSecond: rounded(perSecond(this.crossPackets), 2),
      meanPacketBytes: packets > 0 ? rounded(bytes / packets, 2) : probes.bytes,
      probesFindingEmptyQueue: this.probesFindingEmptyQueue,
      probesDroppedAtBottleneck: this.probesDropped,
      bufferSeconds:
        this.probesDropped > 0 ? rounded(this.droppedBacklogSeconds / this.probesDropped, 9) : null,
      longestWaitSeconds: rounded(this.longestWaitSeconds, 9),
      probesSent: this.stream.sent,
      probesLost: this.stream.lost,
      scenario,
    };
  }
}
