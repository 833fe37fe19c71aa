import { Timer } from '../../../simulate/engine/event-queue.js';
import { Connection } from '../users/connection.js';
import type { Loop } from '../network/loop.js';
import { packetsPerSecond } from '../model.js';
import { Source } from '../users/source.js';
import { goodPacketsPerSecond, type Counts, type Tally } from '../results/tally.js';
import { EmpiricalLaw } from './empirical-law.js';
import type { Scheme } from './scheme.js';

/** Notes how long its queue is each time a packet has joined it. */
class QueueReference extends Connection {
  constructor(
    loop: Loop,
    tally: Tally,
    private readonly queueLengths: EmpiricalLaw,
  ) {
    super(loop, tally);
  }

  protected override enterRouter(sentSeconds: number): void {
    super.enterRouter(sentSeconds);
    this.queueLengths.observe(Math.max(1, this.loop.router.lengthOf(this.queue)));
  }
}

/** Sends at Poisson times, but holds a packet back while its queue is at a cap drawn from the reference's lengths. */
class CappedFlow extends Source {
  private unsent = 0;
  private isHeld = false;
  private capPackets = 0;
  private packetsLeftAtCap = 0;
  private readonly timer = new Timer(() => this.send());

  constructor(
    loop: Loop,
    tally: Tally,
    private readonly scheme: QueueScheme,
  ) {
    super(loop, tally);
  }

  protected startDownload(packets: number): void {
    this.unsent = packets;
    this.packetsLeftAtCap = 0;
    this.awaitNextPacket();
  }

  protected afterService(): void {
    this.countDelivery(this.loop.events.nowSeconds);
    if (this.isHeld) this.send();
  }

  protected afterDrop(): void {
    this.tally.counts.lost++;
    this.unsent++;
    this.awaitNextPacket();
  }

  private awaitNextPacket(): void {
    const { events, random } = this.loop;
    if (this.unsent > 0 && !this.isHeld && !this.timer.isSet)
      events.set(this.timer, events.nowSeconds + random.exponential(1 / this.scheme.packetsPerSecond));
  }

  private send(): void {
    // A new cap for every packet would keep the queue near the smallest caps.
    if (this.packetsLeftAtCap === 0) {
      this.capPackets = this.scheme.queueLengths.draw();
      this.packetsLeftAtCap = this.loop.model.maxWindowPackets;
    }
    this.isHeld = this.loop.router.lengthOf(this.queue) >= this.capPackets;
    if (this.isHeld) return;
    this.packetsLeftAtCap--;
    this.unsent--;
    this.offerToRouter();
    this.awaitNextPacket();
  }
}

/** Scheme 1: the cross flows match the reference connection's mean rate and the law of its queue. */
export class QueueScheme implements Scheme {
  packetsPerSecond: number;
  readonly queueLengths: EmpiricalLaw;

  constructor(private readonly loop: Loop) {
    this.packetsPerSecond = packetsPerSecond(loop.model) / loop.model.sources;
    this.queueLengths = new EmpiricalLaw(loop.model.maxWindowPackets, loop.random);
  }

  addReference(tally: Tally): void {
    new QueueReference(this.loop, tally, this.queueLengths);
  }

  addCrossFlow(tally: Tally): void {
    new CappedFlow(this.loop, tally, this);
  }

  update(reference: Counts, cross: Counts, gain: number): void {
    // Being held slows a flow, so it is the rate achieved that has to match, not the rate offered.
    const { accessBps, packetBytes } = this.loop.model;
    const shortfall = goodPacketsPerSecond(reference) / goodPacketsPerSecond(cross);
    this.packetsPerSecond = Math.min(
      this.packetsPerSecond * shortfall ** gain,
      accessBps / (8 * packetBytes),
    );
    this.queueLengths.update(gain);
  }
}
