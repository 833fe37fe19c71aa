// What `check --json` prints, and the one verdict that heads it.
import type { Report } from '../estimate/report.js';
import type { Direction } from '../live/check/wire.js';
import { figureValueText } from './figure-text.js';

/** The answer, for both directions together. */
export interface Verdict {
  /** `poor`: there is something to put right. `unknown`: no fault was seen, but a direction has no diagnosis. */
  grade: 'good' | 'poor' | 'unknown';
  /** One sentence. */
  headline: string;
  /** What it means for calls and games, in the worse direction. */
  summary: string;
  /** What to do next, the worse direction first. */
  advice: string[];
}

/** What one direction cost. */
export interface Effort {
  seconds: number;
  /** In whole frames. */
  sentBytes: number;
}

/** A check's result. `up` and `down` are what `analyze --json` prints, or null for a direction that was left out. */
export interface CheckReport extends Record<Direction, Report | null> {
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

const NAMES = { up: 'Upstream', down: 'Downstream' };

/** The directions that were measured, upstream first. */
export function sidesOf(reports: Record<Direction, Report | null>): Side[] {
  return (['up', 'down'] as const).flatMap((direction) => {
    const report = reports[direction];
    return report ? [{ direction, name: NAMES[direction], report }] : [];
  });
}

const isDiagnosed = ({ report }: Side): boolean => !['none', 'unknown'].includes(report.diagnosis.queue);
const isPoor = (side: Side): boolean => isDiagnosed(side) && side.report.diagnosis.advice !== null;
const waitOf = ({ report }: Side): number => report.estimate.loadedWaitSeconds.value ?? 0;

function clauseOf({ name, report: { diagnosis, estimate } }: Side): string {
  const way = name.toLowerCase();
  if (diagnosis.queue === 'policer') return `a policer drops the excess ${way}`;
  if (diagnosis.queue === 'none') return `the link was not filled ${way}`;
  if (estimate.loadedWaitSeconds.value === null) return `the delay under load is unknown ${way}`;
  return `load adds ${figureValueText('loadedWaitSeconds', estimate.loadedWaitSeconds)} of delay ${way}`;
}

/** Puts the directions' diagnoses together. It judges nothing by itself. */
export function verdictOf(reports: Record<Direction, Report | null>): Verdict {
  const rankOf = (side: Side): number => (isPoor(side) ? 2 : isDiagnosed(side) ? 0 : 1);
  const sides = sidesOf(reports).sort((a, b) => rankOf(b) - rankOf(a) || waitOf(b) - waitOf(a));
  const grade = (['good', 'unknown', 'poor'] as const)[rankOf(sides[0])];
  const opening = { good: 'Good', unknown: 'No verdict', poor: 'Needs attention' }[grade];
  const advice = sides.map(({ report }) => report.diagnosis.advice);
  return {
    grade,
    headline: `${opening}: ${sides.map(clauseOf).join(', and ')}.`,
    summary: sides[0].report.diagnosis.summary,
    advice:
      new Set(advice).size === 1
        ? advice.slice(0, 1).filter((text) => text !== null)
        : sides.flatMap(({ name }, k) => (advice[k] ? `${name}: ${advice[k]}` : [])),
  };
}
