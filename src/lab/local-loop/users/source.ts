import { Timer } from '../../../simulate/engine/event-queue.js';
import type { QueuedFlow } from '../network/fair-queue.js';
import type { Loop } from '../network/loop.js';
import type { Tally } from '../results/tally.js';

/** After a longer think time, a download opens a new TCP session. */
const IDLE_SECONDS = 10;

/** A user who thinks and downloads in turn. Subclasses decide when the packets of a download are sent. */
export abstract class Source implements QueuedFlow {
  readonly queue: number;
  protected undelivered = 0;
  private thinkSeconds = 0;
  /** The stretch over which the next rate is taken. */
  private stretchStartSeconds = 0;
  private stretchPackets = 0;
  private readonly thinkTimer = new Timer(() => this.endThinking());

  constructor(
    protected readonly loop: Loop,
    protected readonly tally: Tally,
  ) {
    const { model, random, router } = loop;
    this.queue = router.attach(this);
    // Starting in the middle of a typical think time keeps the users from clicking in a wave.
    this.thinkSeconds = model.traffic === 'web' ? loop.thinkSeconds.drawLengthBiased(random) : 1;
    loop.setFarTimer(this.thinkTimer, random.uniform() * this.thinkSeconds);
  }

  protected abstract startDownload(packets: number, isNewSession: boolean): void;
  protected abstract afterService(): void;
  protected abstract afterDrop(): void;

  onServed(): void {
    this.tally.queuedPackets.step(-1, this.loop.events.nowSeconds);
    this.afterService();
  }

  onDropped(): void {
    this.tally.queuedPackets.step(-1, this.loop.events.nowSeconds);
    this.afterDrop();
  }

  protected offerToRouter(): void {
    this.tally.queuedPackets.step(1, this.loop.events.nowSeconds);
    this.loop.router.offer(this.queue);
  }

  /** One more packet of the download is through, and the server will know it at that time. */
  protected countDelivery(ackSeconds: number): void {
    const { rateOver, ratePackets, packetBytes } = this.loop.model;
    this.tally.counts.delivered++;
    this.undelivered--;
    this.stretchPackets++;
    if (this.stretchPackets >= ratePackets && (rateOver === 'packets' || this.undelivered === 0)) {
      this.tally.ratesBps.push(
        (8 * packetBytes * this.stretchPackets) / (ackSeconds - this.stretchStartSeconds),
      );
      this.startStretch(ackSeconds);
    }
    if (this.undelivered === 0) this.startThinking(ackSeconds);
  }

  private startStretch(atSeconds: number): void {
    this.stretchStartSeconds = atSeconds;
    this.stretchPackets = 0;
  }

  private startThinking(atSeconds: number): void {
    const { loop, tally } = this;
    this.thinkSeconds = loop.thinkSeconds.draw(loop.random);
    loop.sourcesOn--;
    tally.sourcesOn.step(-1, atSeconds);
    tally.counts.thinks++;
    tally.counts.thinkSeconds += this.thinkSeconds;
    loop.setFarTimer(this.thinkTimer, atSeconds + this.thinkSeconds);
  }

  private endThinking(): void {
    const { loop, tally } = this;
    const isIdle = this.thinkSeconds > IDLE_SECONDS;
    if (loop.model.traffic === 'web') {
      this.undelivered = Math.max(1, Math.round(loop.downloadPackets.draw(loop.random)));
      tally.counts.downloads++;
      tally.counts.downloadPackets += this.undelivered;
      if (isIdle) tally.counts.idleRestarts++;
    } else {
      this.undelivered = Infinity;
    }
    loop.sourcesOn++;
    tally.sourcesOn.step(1, loop.events.nowSeconds);
    this.startStretch(loop.events.nowSeconds);
    this.startDownload(this.undelivered, isIdle);
  }
}
