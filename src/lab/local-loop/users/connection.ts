import { NumberQueue } from '../../../simulate/engine/number-queue.js';
import type { Sender } from '../network/paths.js';
import { RenoWindow } from './reno-window.js';
import { Source } from './source.js';

/**
 * A TCP connection as the paper's max-plus recursion. Only the shared router's service times depend on other flows,
 * so each departure from it settles, at once, the acknowledgement and the whole way of the packets that this lets out.
 */
export class Connection extends Source implements Sender {
  /** The send times of the packets at the shared router, oldest first. */
  protected readonly queued = new NumberQueue();
  private window = this.newWindow();
  private unsent = 0;
  private inFlight = 0;
  private lastSentSeconds = 0;
  private lastAckSeconds = 0;
  /** Packets sent up to then were in flight at the last halving. They neither grow the window nor halve it again. */
  private recoverySentSeconds = -Infinity;

  onArrival(sentSeconds: number, isLost: boolean): void {
    if (isLost) this.lose(sentSeconds);
    else this.enterRouter(sentSeconds);
  }

  protected startDownload(packets: number, isNewSession: boolean): void {
    if (isNewSession) this.window = this.newWindow();
    this.unsent = packets;
    this.fillWindow(this.loop.events.nowSeconds);
  }

  protected enterRouter(sentSeconds: number): void {
    this.queued.push(sentSeconds);
    this.offerToRouter();
  }

  protected afterService(): void {
    this.acknowledge(this.queued.shift());
  }

  protected afterDrop(): void {
    this.lose(this.queued.get(--this.queued.length));
  }

  /** Whether the timer, which each acknowledgement restarts, has run out in such a silence. */
  protected timesOut(silenceSeconds: number): boolean {
    return silenceSeconds > this.window.timeoutSeconds;
  }

  /** The packet sent at that time leaves the shared router now. */
  protected acknowledge(sentSeconds: number): void {
    const { counts } = this.tally;
    const ackSeconds = this.loop.paths.acknowledge(this);
    const isLate = this.timesOut(ackSeconds - Math.max(sentSeconds, this.lastAckSeconds));
    this.lastAckSeconds = ackSeconds;
    this.inFlight--;
    if (isLate) {
      counts.lateAcks++;
      this.timeOut(ackSeconds);
      return;
    }
    counts.roundTripSeconds += ackSeconds - sentSeconds;
    this.window.addRoundTrip(ackSeconds - sentSeconds);
    if (sentSeconds > this.recoverySentSeconds) this.window.grow();
    this.countDelivery(ackSeconds);
    this.fillWindow(ackSeconds);
  }

  protected lose(sentSeconds: number): void {
    if (--this.inFlight === 0) {
      // No acknowledgement will come to reveal the loss. Sent again at once, the packet would meet the same full buffer.
      const expirySeconds = Math.max(sentSeconds, this.lastAckSeconds) + this.window.timeoutSeconds;
      this.timeOut(Math.max(expirySeconds, this.loop.events.nowSeconds));
      return;
    }
    this.tally.counts.lost++;
    this.unsent++;
    if (sentSeconds <= this.recoverySentSeconds) return;
    this.recoverySentSeconds = this.lastSentSeconds;
    this.window.halve();
  }

  private timeOut(atSeconds: number): void {
    this.tally.counts.timeouts++;
    this.unsent++;
    this.window.onTimeout();
    this.fillWindow(atSeconds);
  }

  private fillWindow(atSeconds: number): void {
    for (; this.unsent > 0 && this.inFlight + 1 <= this.window.packets; this.unsent--, this.inFlight++)
      this.lastSentSeconds = this.loop.paths.send(this, atSeconds);
  }

  private newWindow(): RenoWindow {
    return new RenoWindow(this.loop.model.maxWindowPackets, this.loop.model.tickSeconds);
  }
}
