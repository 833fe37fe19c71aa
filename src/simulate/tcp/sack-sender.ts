import type { EventQueue } from '../engine/event-queue.js';
import { NumberQueue } from '../engine/number-queue.js';
import { CubicWindow } from './cubic.js';
import { RetransmissionTimer } from './retransmission-timer.js';
import type { Sender, TcpSettings } from './sender.js';

/** RFC 6928. */
const INITIAL_WINDOW_PACKETS = 10;

/**
 * A CUBIC sender that learns of every loss at the next acknowledgement, as SACK lets it on a path that keeps order.
 * Each transmission has a new number, which its acknowledgement echoes, so a gap in the echoes is a loss.
 */
export class SackSender implements Sender {
  readonly window: CubicWindow;
  private unsentPackets = 0;
  private lostPackets = 0;
  private nextNumber = 0;
  /** Of the transmissions under way, which are the last ones made. */
  private readonly sentSeconds = new NumberQueue();
  private lastSentSeconds = -Infinity;
  /** Losses below this number belong to the last congestion, and acknowledgements below it bring no growth. */
  private recoverNumber = 0;
  /** Room beyond a window that has just shrunk. It is given up over a round trip, not in one pause (RFC 6937). */
  private extraPackets = 0;
  private extraLostPerAck = 0;
  private isBackingOff = false;
  private readonly timer: RetransmissionTimer;

  constructor(
    private readonly events: EventQueue,
    { maxWindowPackets, minTimeoutSeconds }: TcpSettings,
    private readonly transmit: (number: number) => void,
    private readonly onAllAcked?: () => void,
  ) {
    this.window = new CubicWindow(Math.min(INITIAL_WINDOW_PACKETS, maxWindowPackets), maxWindowPackets);
    this.timer = new RetransmissionTimer(events, minTimeoutSeconds, () => this.onTimeout());
  }

  send(packets: number): void {
    if (this.events.nowSeconds - this.lastSentSeconds > this.timer.timeoutSeconds)
      this.window.restart(INITIAL_WINDOW_PACKETS);
    this.unsentPackets += packets;
    this.fillWindow();
  }

  stopSending(): void {
    this.unsentPackets = 0;
  }

  /** `number` is what `transmit` was given. */
  receiveAck(number: number): void {
    const { sentSeconds, events } = this;
    const skipped = number - (this.nextNumber - sentSeconds.length);
    // A timeout has given it up already.
    if (skipped < 0) return;
    for (let i = 0; i < skipped; i++) sentSeconds.shift();
    this.lostPackets += skipped;
    const roundTripSeconds = events.nowSeconds - sentSeconds.shift();
    this.timer.addRoundTrip(roundTripSeconds);
    this.isBackingOff = false;

    if (skipped > 0 && number > this.recoverNumber) this.beginRecovery();
    else if (number >= this.recoverNumber) this.window.grow(events.nowSeconds, roundTripSeconds);
    this.extraPackets =
      number < this.recoverNumber ? Math.max(this.extraPackets - this.extraLostPerAck, 0) : 0;
    this.fillWindow();
    if (sentSeconds.length > 0) return this.timer.restart();
    this.timer.stop();
    this.onAllAcked?.();
  }

  private beginRecovery(): void {
    const flightPackets = this.sentSeconds.length + 1;
    this.window.shrink();
    this.extraPackets = Math.max(flightPackets - this.window.packets, 0);
    this.extraLostPerAck = this.extraPackets / flightPackets;
    this.recoverNumber = this.nextNumber;
  }

  private onTimeout(): void {
    if (!this.isBackingOff) this.window.shrink();
    this.isBackingOff = true;
    this.window.restart(1);
    this.lostPackets += this.sentSeconds.length;
    while (this.sentSeconds.length > 0) this.sentSeconds.shift();
    this.recoverNumber = this.nextNumber;
    this.extraPackets = 0;
    this.fillWindow();
  }

  private fillWindow(): void {
    const allowed = Math.floor(this.window.packets + this.extraPackets);
    while (this.sentSeconds.length < allowed && this.lostPackets + this.unsentPackets > 0) {
      if (this.lostPackets > 0) this.lostPackets--;
      else this.unsentPackets--;
      this.lastSentSeconds = this.events.nowSeconds;
      this.sentSeconds.push(this.lastSentSeconds);
      if (!this.timer.isRunning) this.timer.restart();
      this.transmit(this.nextNumber++);
    }
  }
}
