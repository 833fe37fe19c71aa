import { Timer, type EventQueue } from '../engine/event-queue.js';

const FIRST_TIMEOUT_SECONDS = 1;
const LONGEST_TIMEOUT_SECONDS = 60;
const CLOCK_TICK_SECONDS = 0.01;

/** TCP's timeout, from the round trips that it is told of (RFC 6298). */
export class RetransmissionTimer {
  timeoutSeconds: number;
  private smoothedSeconds = NaN;
  private deviationSeconds = NaN;
  private deadlineSeconds = Infinity;
  private readonly timer = new Timer(() => this.check());

  constructor(
    private readonly events: EventQueue,
    private readonly minTimeoutSeconds: number,
    private readonly onTimeout: () => void,
  ) {
    this.timeoutSeconds = Math.max(FIRST_TIMEOUT_SECONDS, minTimeoutSeconds);
  }

  get isRunning(): boolean {
    return this.timer.isSet;
  }

  addRoundTrip(seconds: number): void {
    if (Number.isNaN(this.smoothedSeconds)) {
      this.smoothedSeconds = seconds;
      this.deviationSeconds = seconds / 2;
    } else {
      this.deviationSeconds += (Math.abs(seconds - this.smoothedSeconds) - this.deviationSeconds) / 4;
      this.smoothedSeconds += (seconds - this.smoothedSeconds) / 8;
    }
    const marginSeconds = Math.max(CLOCK_TICK_SECONDS, 4 * this.deviationSeconds);
    this.timeoutSeconds = Math.max(this.minTimeoutSeconds, this.smoothedSeconds + marginSeconds);
  }

  /** Nearly every acknowledgement calls this, so a later deadline is only noted, and found when the timer fires. */
  restart(): void {
    this.deadlineSeconds = this.events.nowSeconds + this.timeoutSeconds;
    if (!this.timer.isSet || this.deadlineSeconds < this.timer.atSeconds)
      this.events.set(this.timer, this.deadlineSeconds);
  }

  stop(): void {
    this.events.cancel(this.timer);
  }

  private check(): void {
    if (this.events.nowSeconds < this.deadlineSeconds)
      return this.events.set(this.timer, this.deadlineSeconds);
    this.timeoutSeconds = Math.min(2 * this.timeoutSeconds, LONGEST_TIMEOUT_SECONDS);
    this.onTimeout();
  }
}
