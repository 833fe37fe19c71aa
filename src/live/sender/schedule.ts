import type { Random } from '../../numerics/random.js';
import type { Settings } from './settings.js';

// Lateness up to this is made good, which keeps the rate. Making good a longer stall would send a burst.
const CATCH_UP_SECONDS = 0.005;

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
