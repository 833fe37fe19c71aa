import { monotonicSeconds, ORIGIN_SECONDS } from '../clock.js';
import type { Libc } from './libc.js';

const CLOCK_REALTIME = 0;
const CALIBRATION_READINGS = 50;
// The date is checked to the millisecond, which costs next to nothing. Smaller corrections are slewed.
const STEP_SECONDS = 0.002;
const RECHECK_SECONDS = 1;
const FINE_STEP_SECONDS = 20e-6;

/** The `struct timespec` at `at`, in seconds since `ORIGIN_SECONDS`. */
const dateIn = (bytes: Buffer, at: number): number =>
  bytes.readUInt32LE(at) - ORIGIN_SECONDS + bytes.readUInt32LE(at + 8) / 1e9;

/**
 * The kernel stamps packets with the date, which can be set; we measure on the monotonic clock. The two run at
 * one rate, so they differ by a constant until the date is stepped.
 */
export class KernelClock {
  /** Counts the steps of the date. A timestamp that waited in a socket across one cannot be converted. */
  steps = 0;
  private readonly reading = Buffer.alloc(16);
  private aheadSeconds: number;
  private checkedAtSeconds = monotonicSeconds();

  constructor(private readonly libc: Pick<Libc, 'clock_gettime'>) {
    this.aheadSeconds = this.measure(CALIBRATION_READINGS).aheadSeconds;
  }

  /** The `struct timespec` at `at`, on the clock of `monotonicSeconds`. */
  secondsIn(bytes: Buffer, at: number): number {
    return dateIn(bytes, at) - this.aheadSeconds;
  }

  /** Looks for a step of the date, and follows it. Call it between reading timestamps and converting them. */
  review(atSeconds: number): void {
    const strayedSeconds = Date.now() / 1000 - ORIGIN_SECONDS - atSeconds - this.aheadSeconds;
    if (Math.abs(strayedSeconds) < STEP_SECONDS && atSeconds - this.checkedAtSeconds < RECHECK_SECONDS)
      return;
    this.checkedAtSeconds = atSeconds;
    const { aheadSeconds, doubtSeconds } = this.measure(1);
    if (Math.abs(aheadSeconds - this.aheadSeconds) <= doubtSeconds + FINE_STEP_SECONDS) return;
    this.aheadSeconds = this.measure(CALIBRATION_READINGS).aheadSeconds;
    this.steps++;
  }

  /** Reads the date between two readings of our clock, and keeps the tightest of so many tries. */
  private measure(tries: number): { aheadSeconds: number; doubtSeconds: number } {
    let best = { aheadSeconds: 0, doubtSeconds: Infinity };
    for (let i = 0; i < tries; i++) {
      const beforeSeconds = monotonicSeconds();
      this.libc.clock_gettime(CLOCK_REALTIME, this.reading);
      const doubtSeconds = (monotonicSeconds() - beforeSeconds) / 2;
      if (doubtSeconds >= best.doubtSeconds) continue;
      best = { aheadSeconds: dateIn(this.reading, 0) - beforeSeconds - doubtSeconds, doubtSeconds };
    }
    return best;
  }
}
