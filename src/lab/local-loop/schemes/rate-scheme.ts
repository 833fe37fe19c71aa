import { Timer } from '../../../simulate/engine/event-queue.js';
import { Connection } from '../users/connection.js';
import type { Loop } from '../network/loop.js';
import { packetsPerSecond } from '../model.js';
import { Source } from '../users/source.js';
import { sentPackets, type Counts, type Tally } from '../results/tally.js';
import type { Scheme } from './scheme.js';

/** Sends at Poisson times while it is on, and takes no notice of the queue. */
class OpenLoopFlow extends Source {
  private owedPackets = 0;
  private readonly timer = new Timer(() => this.send());

  constructor(
    loop: Loop,
    tally: Tally,
    private readonly scheme: RateScheme,
  ) {
    super(loop, tally);
  }

  protected startDownload(): void {
    this.awaitNextPacket();
  }

  protected afterService(): void {
    // The packet was counted when it was sent.
  }

  protected afterDrop(): void {
    this.tally.counts.lost++;
    this.owedPackets++;
  }

  private awaitNextPacket(): void {
    const { events, random } = this.loop;
    events.set(this.timer, events.nowSeconds + random.exponential(1 / this.scheme.packetsPerSecond));
  }

  private send(): void {
    this.offerToRouter();
    if (this.owedPackets > 0) this.owedPackets--;
    else this.countDelivery(this.loop.events.nowSeconds);
    if (this.undelivered > 0) this.awaitNextPacket();
  }
}

/** Scheme 0: the cross flows send at the reference connection's mean rate. */
export class RateScheme implements Scheme {
  packetsPerSecond: number;

  constructor(private readonly loop: Loop) {
    this.packetsPerSecond = packetsPerSecond(loop.model) / loop.model.sources;
  }

  addReference(tally: Tally): void {
    new Connection(this.loop, tally);
  }

  addCrossFlow(tally: Tally): void {
    new OpenLoopFlow(this.loop, tally, this);
  }

  update(reference: Counts, _cross: Counts, gain: number): void {
    this.packetsPerSecond *= (sentPackets(reference) / reference.onSeconds / this.packetsPerSecond) ** gain;
  }
}
