// What `check --json` prints.
import type { Report } from '../estimate/report.js';
import type { Direction } from '../live/check/wire.js';
import type { QueuePlace } from '../live/hops/queue-place.js';

/** The answer, for both directions together. */
export interface Verdict {
  /** That of the worse direction. `unknown`: no fault was seen, but a direction has no diagnosis. */
  grade: 'good' | 'moderate' | 'poor' | 'unknown';
  /** One sentence. */
  headline: string;
  /** What it means for calls and games, in the worse direction. */
  summary: string;
  /** What to do next, the worse direction first. */
  advice: string[];
}

/** What one direction cost, and what the hops showed meanwhile. */
export interface Effort {
  seconds: number;
  /** In whole frames. */
  sentBytes: number;
  where: QueuePlace | null;
}

/** For each direction, what `analyze --json` prints; null for one that was left out. */
export type Reports = Record<Direction, Report | null>;

/** A check's result. */
export interface CheckReport extends Reports {
  schemaVersion: 1;
  verdict: Verdict;
  check: Record<Direction, Effort | null> & {
    target: string;
    seconds: number;
    /** The shortest round trip before the load. */
    idleRoundTripSeconds: number | null;
  };
}

/** One direction that was measured. */
export interface Side {
  direction: Direction;
  /** "Upstream" or "Downstream". */
  name: string;
  report: Report;
}

/** The directions, for people. */
export const DIRECTION_NAMES = { up: 'Upstream', down: 'Downstream' };

/** The directions that were measured, upstream first. */
export function sidesOf(reports: Reports): Side[] {
  return (['up', 'down'] as const).flatMap((direction) => {
    const report = reports[direction];
    return report ? [{ direction, name: DIRECTION_NAMES[direction], report }] : [];
  });
}
