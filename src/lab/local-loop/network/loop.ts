import { Lognormal } from '../../../numerics/lognormal.js';
import { Random } from '../../../numerics/random.js';
import { EventQueue, type Timer } from '../../../simulate/engine/event-queue.js';
import { Backbone } from './backbone.js';
import { FairQueue } from './fair-queue.js';
import type { LoopModel } from '../model.js';
import { Paths } from './paths.js';

/** What all the sources of one run share. */
export class Loop {
  readonly events = new EventQueue();
  readonly random: Random;
  readonly router: FairQueue;
  readonly paths: Paths;
  readonly downloadPackets: Lognormal;
  readonly thinkSeconds: Lognormal;
  sourcesOn = 0;
  /** Most users are thinking. Their timers wait here until their slice of time, which keeps the packets' heap small. */
  private readonly farEvents = new EventQueue();

  constructor(
    readonly model: LoopModel,
    seed: number,
    stream: number,
  ) {
    this.random = new Random(seed, stream + 1);
    this.router = new FairQueue(model, this.events);
    // From a stream of its own, so that a scheme and its check meet the same backbone.
    const backbone = model.backbone && new Backbone(model.backbone, model.packetBytes, new Random(seed));
    this.paths = new Paths(model, backbone, this.events, this.random);
    this.downloadPackets = new Lognormal(
      model.downloadPackets,
      model.downloadVariation * model.downloadPackets,
    );
    this.thinkSeconds = new Lognormal(model.thinkSeconds, model.thinkVariation * model.thinkSeconds);
  }

  setFarTimer(timer: Timer, atSeconds: number): void {
    if (atSeconds <= this.farEvents.nowSeconds) this.events.set(timer, atSeconds);
    else this.farEvents.at(atSeconds, () => this.events.set(timer, atSeconds));
  }

  runUntil(endSeconds: number): void {
    const sliceSeconds = this.model.thinkSeconds / Math.sqrt(this.model.sources);
    while (this.events.nowSeconds < endSeconds) {
      const sliceEndSeconds = Math.min(endSeconds, this.events.nowSeconds + sliceSeconds);
      this.farEvents.runUntil(sliceEndSeconds);
      this.events.runUntil(sliceEndSeconds);
    }
  }
}
