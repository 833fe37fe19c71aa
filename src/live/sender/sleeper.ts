import { monotonicSeconds } from '../clock.js';

const STEP_SECONDS = 2e-6;
const LONGEST_LEAD_SECONDS = 250e-6;

/** Sleeps to a fraction of a millisecond, by blocking its thread where a timer would round or a loop spin. */
export class Sleeper {
  private readonly neverNotified = new Int32Array(new SharedArrayBuffer(4));
  /** How early to ask to be woken. It settles on the median of the system's oversleep. */
  private leadSeconds = 50e-6;

  sleepUntil(dueSeconds: number): void {
    const sleepSeconds = dueSeconds - this.leadSeconds - monotonicSeconds();
    if (sleepSeconds <= 0) return;
    Atomics.wait(this.neverNotified, 0, 0, 1000 * sleepSeconds);
    const stepSeconds = monotonicSeconds() > dueSeconds ? STEP_SECONDS : -STEP_SECONDS;
    this.leadSeconds = Math.min(Math.max(this.leadSeconds + stepSeconds, 0), LONGEST_LEAD_SECONDS);
  }
}
