import { stepsBetween } from '../counters.js';

const LONGEST_GAP = 1000;
/** A queue ahead of the capture bunches the requests on either side of a drop, by less than this. */
const LEAST_ELAPSED_SHARE = 0.6;
const FEWEST_STEPS = 3;

/**
 * Tells which gaps in one ping's numbers are requests that were dropped ahead of the capture. Windows and fping
 * count through all their targets, so a gap counts only if it also took the time of the requests that it lacks.
 */
export class EchoGaps {
  private lastSeq = NaN;
  private lastSeconds = NaN;
  private steps = 0;
  private stepsSeconds = 0;

  /** How many requests are missing just before this one. */
  before(seq: number, seconds: number): number {
    const gap = Number.isNaN(this.lastSeq) ? -1 : stepsBetween(this.lastSeq, seq, 16) - 1;
    const elapsedSeconds = seconds - this.lastSeconds;
    [this.lastSeq, this.lastSeconds] = [seq, seconds];
    if (gap === 0) [this.steps, this.stepsSeconds] = [this.steps + 1, this.stepsSeconds + elapsedSeconds];
    if (gap <= 0 || gap > LONGEST_GAP || this.steps < FEWEST_STEPS) return 0;
    return elapsedSeconds > (LEAST_ELAPSED_SHARE * (gap + 1) * this.stepsSeconds) / this.steps ? gap : 0;
  }
}
