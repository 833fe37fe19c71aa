import { Tally, type Link } from './link.js';
import type { Passage } from './passage.js';

/** Counts what the bottleneck is offered between the sending of the first probe and of the last. */
export class BottleneckMeter {
  /** The probes included. */
  readonly all = new Tally();
  probes = 0;
  probesFindingEmptyQueue = 0;
  probesDropped = 0;
  /** The sum of the backlogs that the dropped probes met. */
  droppedBacklogSeconds = 0;

  constructor(private readonly bottleneck: Link) {}

  start(): void {
    this.bottleneck.tally = this.all;
  }

  stop(): void {
    this.bottleneck.tally = new Tally();
  }

  /** Ignores other links, and a probe that arrives after the stop. */
  addProbe(link: Link, { waitSeconds, fate }: Passage): void {
    if (link.tally !== this.all) return;
    this.probes++;
    if (waitSeconds === 0) this.probesFindingEmptyQueue++;
    if (fate !== 'dropped') return;
    this.probesDropped++;
    this.droppedBacklogSeconds += waitSeconds;
  }
}
