import { closeSync, openSync, readSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import { monotonicSeconds, STALL_SECONDS } from '../clock.js';

const HEARTBEAT_MS = 10;
// Node's timers count whole milliseconds, so a punctual one can be this late.
const HEARTBEAT_SLACK_MS = 2;
const DORMANT_AFTER_SECONDS = 60;
const [SPACE, ZERO] = Buffer.from(' 0');

/** How long this thread has waited for a core. Only Linux tells; elsewhere it stays 0. */
class RunQueueClock {
  private readonly text = Buffer.alloc(80);
  private file: number | undefined;

  constructor() {
    try {
      this.file = openSync('/proc/thread-self/schedstat', 'r');
    } catch {
      this.file = undefined;
    }
  }

  seconds(): number {
    if (this.file === undefined) return 0;
    const { text } = this;
    readSync(this.file, text, 0, text.length, 0);
    // The second of three numbers. This runs for every packet, so it makes no string.
    let at = 0;
    while (text[at++] > SPACE);
    let nanoseconds = 0;
    for (; text[at] > SPACE; at++) nanoseconds = 10 * nanoseconds + text[at] - ZERO;
    return nanoseconds / 1e9;
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }
}

/**
 * Node has no kernel timestamps, so time that a packet spends in our socket looks like time in a queue.
 * This bounds it from three signs: the event loop was busy, the thread waited for a core, or a timer is
 * overdue (the process or its whole machine was paused).
 */
export class StallWatch {
  private readonly runQueue = new RunQueueClock();
  private heartbeat: NodeJS.Timeout | undefined;
  private beatAtSeconds = 0;
  private packetAtSeconds = 0;
  private checkedAtSeconds = monotonicSeconds();
  private restedAtSeconds = this.checkedAtSeconds;
  private idleSeconds = 0;
  private runQueueSeconds = this.runQueue.seconds();
  /** The longest that a packet read at the last check can have waited. */
  private doubtSeconds = 0;

  /** Whether a packet that was read at this time may have waited for us. */
  isLate(atSeconds: number): boolean {
    this.check(atSeconds);
    this.packetAtSeconds = atSeconds;
    if (!this.heartbeat) {
      // Nothing has watched for a pause, so this packet's wait is unknown.
      this.doubtSeconds = Infinity;
      this.beatAtSeconds = atSeconds;
      this.heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS).unref();
    }
    return this.doubtSeconds > STALL_SECONDS;
  }

  /** The work on a packet is done. It delays no packet that comes after the event loop next sleeps. */
  rest(): void {
    this.restedAtSeconds = monotonicSeconds();
  }

  close(): void {
    clearInterval(this.heartbeat);
    this.runQueue.close();
  }

  private beat(): void {
    const atSeconds = monotonicSeconds();
    this.check(atSeconds);
    this.beatAtSeconds = atSeconds;
    if (atSeconds - this.packetAtSeconds < DORMANT_AFTER_SECONDS) return;
    clearInterval(this.heartbeat);
    this.heartbeat = undefined;
  }

  private check(atSeconds: number): void {
    const idleSeconds = performance.nodeTiming.idleTime / 1000;
    const runQueueSeconds = this.runQueue.seconds();
    const sleptSeconds = idleSeconds - this.idleSeconds;
    if (sleptSeconds > 0) {
      // The loop sleeps only when the socket is empty, so earlier doubt has lapsed.
      const busySeconds = atSeconds - this.restedAtSeconds - sleptSeconds;
      const unscheduledSeconds = runQueueSeconds - this.runQueueSeconds;
      this.doubtSeconds = Math.max(busySeconds, unscheduledSeconds, this.overdueSeconds(atSeconds));
    } else {
      this.doubtSeconds += atSeconds - this.checkedAtSeconds;
    }
    this.checkedAtSeconds = this.restedAtSeconds = atSeconds;
    this.idleSeconds = idleSeconds;
    this.runQueueSeconds = runQueueSeconds;
  }

  private overdueSeconds(atSeconds: number): number {
    return atSeconds - this.beatAtSeconds - (HEARTBEAT_MS + HEARTBEAT_SLACK_MS) / 1000;
  }
}
