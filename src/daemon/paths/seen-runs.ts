import type { ProbeBatch } from '../../probes/batch.js';
import { SAME_INSTANT_SECONDS, sentAt } from './probe-lookup.js';

const MAX_RUNS = 64;

/** Probes with consecutive sequence numbers, all of them taken. */
export interface Run {
  firstSeq: number;
  lastSeq: number;
  firstSentSeconds: number;
  lastSentSeconds: number;
  /** The window does not hold them under these times: they were dated far ahead, or the clock was set since. */
  isOutOfPlace?: boolean;
}

function holds(run: Run, seq: number, sentSeconds: number): boolean {
  return (
    seq >= run.firstSeq &&
    seq <= run.lastSeq &&
    sentSeconds >= run.firstSentSeconds - SAME_INSTANT_SECONDS &&
    sentSeconds <= run.lastSentSeconds + SAME_INSTANT_SECONDS
  );
}

/**
 * Which probes a path has ever taken, in constant space: it tells a re-sent probe from a late one after
 * the window has moved on. When there are too many runs the oldest gap is closed, which may make a late
 * probe pass for a re-sent one, but never the reverse.
 */
export class SeenRuns {
  constructor(readonly runs: Run[] = []) {}

  has(batch: ProbeBatch, index: number): boolean {
    return this.runs.some((run) => holds(run, batch.seq[index], sentAt(batch, index)));
  }

  hasOutOfPlace(batch: ProbeBatch, index: number): boolean {
    return this.runs.some((run) => run.isOutOfPlace && holds(run, batch.seq[index], sentAt(batch, index)));
  }

  markOutOfPlace(): void {
    for (const run of this.runs) run.isOutOfPlace = true;
  }

  addOutOfPlace(batch: ProbeBatch): void {
    const apart = new SeenRuns();
    apart.add(batch);
    apart.markOutOfPlace();
    // Before the last run, which the next probes carry on.
    this.runs.splice(-1, 0, ...apart.runs);
    while (this.runs.length > MAX_RUNS) this.joinOldest();
  }

  add(batch: ProbeBatch): void {
    for (let i = 0; i < batch.length; i++) {
      const [seq, sent] = [batch.seq[i], sentAt(batch, i)];
      const run = this.runs.at(-1);
      if (run && !run.isOutOfPlace && seq === run.lastSeq + 1 && sent >= run.lastSentSeconds) {
        run.lastSeq = seq;
        run.lastSentSeconds = sent;
      } else if (!this.has(batch, i)) {
        this.runs.push({ firstSeq: seq, lastSeq: seq, firstSentSeconds: sent, lastSentSeconds: sent });
        if (this.runs.length > MAX_RUNS) this.joinOldest();
      }
    }
  }

  private joinOldest(): void {
    const [a, b] = this.runs;
    this.runs.splice(0, 2, {
      firstSeq: Math.min(a.firstSeq, b.firstSeq),
      lastSeq: Math.max(a.lastSeq, b.lastSeq),
      firstSentSeconds: Math.min(a.firstSentSeconds, b.firstSentSeconds),
      lastSentSeconds: Math.max(a.lastSentSeconds, b.lastSentSeconds),
    });
  }
}
