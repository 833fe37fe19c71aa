import { setTimeout as pause } from 'node:timers/promises';
import { FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import type { Budget } from '../check/budget.js';
import { monotonicSeconds } from '../clock.js';

/** What ended a transfer early or held it back. `requests`: the file is too short to keep the link busy. */
export type TransferLimit = 'rate' | 'bytes' | 'requests';

// A full frame over the most payload that it holds. TCP's options make the true overhead a little higher.
const FRAME_BYTES_A_BYTE = FULL_PACKET_BYTES / 1460;
// A user's server is not to be hammered for a small file.
const MOST_REQUESTS = 200;
// Held back for less than this, a transfer was only evening out a burst.
const NOTABLE_HOLD_SECONDS = 0.5;
const POINT_EVERY_SECONDS = 0.01;

/** Counts the connections of one transfer together, and keeps them within its budget. Bytes and rates are of frames. */
export class Meter {
  /** Received, or handed to the system for sending. */
  bytes = 0;
  /** False once a server has answered an upload before reading it, after which its arrival is unknown. */
  canConfirm = true;
  private readonly reached = new Set<TransferLimit>();
  private requests = 0;
  /** How long the payload so far takes at the limit on the rate. */
  private pacedSeconds = 0;
  private heldSeconds = 0;
  private startSeconds = monotonicSeconds();
  private hasConnected = false;
  private arrivedBytes = 0;
  private readonly arrivals: { seconds: number; bytes: number }[] = [];

  constructor(
    private readonly budget: Budget,
    private readonly lengthSeconds: number,
  ) {}

  get limits(): TransferLimit[] {
    return [...this.reached];
  }

  get hasMovedData(): boolean {
    return this.arrivedBytes > 0;
  }

  get secondsLeft(): number {
    return this.startSeconds + this.lengthSeconds - monotonicSeconds();
  }

  /** Of payload. */
  get bytesLeft(): number {
    return Math.floor((this.budget.maxBytes - this.bytes) / FRAME_BYTES_A_BYTE);
  }

  /** The transfer's time runs from its first connection. */
  noteConnection(): void {
    if (!this.hasConnected) this.startSeconds = monotonicSeconds();
    this.hasConnected = true;
  }

  /** Whether the transfer may go on. */
  hasRoom(): boolean {
    if (this.bytesLeft <= 0) this.reached.add('bytes');
    return this.bytesLeft > 0 && this.secondsLeft > 0;
  }

  /** Whether another request may be made, which is then counted. */
  takeRequest(): boolean {
    if (!this.hasRoom()) return false;
    if (++this.requests > MOST_REQUESTS) this.reached.add('requests');
    return this.requests <= MOST_REQUESTS;
  }

  /** Counts payload against the limit on bytes. */
  spend(payloadBytes: number): void {
    this.bytes += FRAME_BYTES_A_BYTE * payloadBytes;
  }

  /** Waits until this much payload can move within the limit on the rate. */
  async pace(payloadBytes: number, signal: AbortSignal): Promise<void> {
    this.pacedSeconds += (8 * FRAME_BYTES_A_BYTE * payloadBytes) / this.budget.maxRateBps;
    const waitSeconds = this.startSeconds + this.pacedSeconds - monotonicSeconds();
    if (waitSeconds <= 0) return;
    this.heldSeconds += waitSeconds;
    if (this.heldSeconds > NOTABLE_HOLD_SECONDS) this.reached.add('rate');
    await pause(1000 * waitSeconds, undefined, { signal });
  }

  /** This much payload is known to have crossed the path. */
  noteArrival(payloadBytes: number): void {
    this.arrivedBytes += FRAME_BYTES_A_BYTE * payloadBytes;
    const seconds = monotonicSeconds() - this.startSeconds;
    const beforeLast = this.arrivals.at(-2);
    if (beforeLast && seconds - beforeLast.seconds < POINT_EVERY_SECONDS) this.arrivals.pop();
    this.arrivals.push({ seconds, bytes: this.arrivedBytes });
  }

  /**
   * A rate that the path has surely carried; null if nothing is known to have arrived. It is the best mean from the
   * start, or that of the second half if lower, since a token bucket lends more at first.
   */
  carriedBps(): number | null {
    const last = this.arrivals.at(-1);
    if (!last || !this.canConfirm) return null;
    const late = this.arrivals.filter(({ seconds }) => seconds >= last.seconds / 2);
    const meanBps = Math.max(...late.map(({ seconds, bytes }) => (8 * bytes) / seconds));
    const middle = this.arrivals.at(-late.length - 1);
    return middle
      ? Math.min(meanBps, (8 * (last.bytes - middle.bytes)) / (last.seconds - middle.seconds))
      : meanBps;
  }
}
