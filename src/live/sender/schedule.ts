import type { Random } from '../../numerics/random.js';
import type { Settings } from './settings.js';

// Lateness up to this is made good, which keeps the rate. Making good a longer stall would send a burst.
const CATCH_UP_SECONDS = 0.005;

// Pairs add about 60 % to the bytes of the smallest probes, and at most 80 kbit/s.
const PROBES_TO_A_PAIR = 50;
const SHORTEST_PAIR_GAP_SECONDS = 0.25;
// A run shorter than this has too few pairs to show anything, and is spared them.
const FIRST_PAIR_SECONDS = 1;
// A path that drops every large packet would seem to lose 4 % of the probes, so pairs then only test it now and then.
const BLOCKED = { lostInARow: 16, slowdown: 100 };

/** When each probe is due. */
export class Schedule {
  private readonly meanGapSeconds: number;
  private readonly isPeriodic: boolean;

  constructor(
    { probesPerSecond, spacing }: Pick<Settings, 'probesPerSecond' | 'spacing'>,
    private readonly random: Random,
    public dueSeconds: number,
  ) {
    this.meanGapSeconds = 1 / probesPerSecond;
    this.isPeriodic = spacing === 'periodic';
  }

  /** Moves on to the next probe, given when the last one really left. */
  advance(sentSeconds: number): void {
    const lateSeconds = sentSeconds - this.dueSeconds;
    const missedSeconds = lateSeconds > CATCH_UP_SECONDS ? lateSeconds : 0;
    this.dueSeconds += this.isPeriodic
      ? this.meanGapSeconds * (1 + Math.round(missedSeconds / this.meanGapSeconds))
      : missedSeconds + this.random.exponential(this.meanGapSeconds);
  }
}

/** When each close pair is due: at times of their own, so that the other probes stay a Poisson process. */
export class PairSchedule {
  dueSeconds: number;
  private readonly meanGapSeconds: number;
  private lostInARow = 0;

  constructor(
    { probesPerSecond, pairs }: Pick<Settings, 'probesPerSecond' | 'pairs'>,
    private readonly random: Random,
    startSeconds: number,
  ) {
    this.meanGapSeconds = Math.max(PROBES_TO_A_PAIR / probesPerSecond, SHORTEST_PAIR_GAP_SECONDS);
    this.dueSeconds = pairs ? startSeconds + FIRST_PAIR_SECONDS + this.gapSeconds() : Infinity;
  }

  /** Moves on to the next pair, given when the last one left or was passed over. */
  advance(atSeconds: number): void {
    const slowdown = this.lostInARow < BLOCKED.lostInARow ? 1 : BLOCKED.slowdown;
    this.dueSeconds = atSeconds + slowdown * this.gapSeconds();
  }

  /** Of each probe of a pair, in order. A pair that was due long after a blockage is brought forward when it ends. */
  noteFate(isLost: boolean, atSeconds: number): void {
    const wasBlocked = this.lostInARow >= BLOCKED.lostInARow;
    this.lostInARow = isLost ? this.lostInARow + 1 : 0;
    if (wasBlocked && !isLost) this.advance(atSeconds);
  }

  /** Uneven, so as not to fall in step with other traffic, and never short, so that two pairs make no train. */
  private gapSeconds(): number {
    return this.meanGapSeconds * (0.5 + this.random.uniform());
  }
}
