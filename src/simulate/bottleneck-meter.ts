import { Tally, type Link } from './links/link.js';
import type { Passage } from './links/passage.js';

/** Counts what the bottleneck is offered between the sending of the first probe and of the last. */
export class BottleneckMeter {
  /** The probes included. */
  readonly all = new Tally();
  probes = 0;
  probesFindingEmptyQueue = 0;
  probesDropped = 0;
  /** The sum of the backlogs that the dropped probes met. */
  droppedBacklogSeconds = 0;
  private stoppedAtSeconds = Infinity;

  constructor(private readonly bottleneck: Link) {}

  /** The first probe is about to be sent. */
  start(): void {
    this.bottleneck.tally = this.all;
  }

  /** The last probe has been sent. */
  stop(nowSeconds: number): void {
    this.stoppedAtSeconds = nowSeconds;
    this.bottleneck.tally = new Tally();
  }

  /** Ignores other links, and a probe that arrives after the stop. */
  addProbe(link: Link, { offeredSeconds, waitSeconds, fate }: Passage): void {
    if (link !== this.bottleneck || offeredSeconds > this.stoppedAtSeconds) return;
    this.probes++;
    if (waitSeconds === 0) this.probesFindingEmptyQueue++;
    if (fate !== 'dropped') return;
    this.probesDropped++;
    this.droppedBacklogSeconds += waitSeconds;
  }
}
