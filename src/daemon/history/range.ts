import type { HistoryPoint, PathState } from '../feed/messages.js';

/** What is asked of a path's history. Times are seconds since 1970. */
export interface HistoryRange {
  fromSeconds: number;
  toSeconds: number;
  /** The most points to give. */
  points: number;
}

/** The worst value of a step with its interval, and the mean of the step's values. */
export type StepFigure = HistoryPoint['bufferSeconds'] & { mean: number | null };

/** The estimates of one step. `tickSeconds` is the time of the last, and `lossProbability` the highest. */
export type StepPoint = {
  [Name in keyof HistoryPoint]: HistoryPoint[Name] extends object ? StepFigure : HistoryPoint[Name];
} & { estimates: number; meanLossProbability: number | null };

/** A time when a path was not up. One that goes on has no end. */
export interface Spell {
  state: Exclude<PathState, 'up'>;
  reason: string | null;
  startSeconds: number;
  endSeconds: number | null;
}

/** A path's history over a range, oldest first. A step with no estimate has no point. */
export interface PathHistory {
  stepSeconds: number;
  points: StepPoint[];
  outages: Spell[];
}

const DAY_SECONDS = 86_400;

/** Each tier holds every estimate of its time, merged into steps. A path has at most 17,256 rows in all. */
export const TIERS = [
  { stepSeconds: 1, keptSeconds: 600 },
  { stepSeconds: 10, keptSeconds: DAY_SECONDS / 4 },
  { stepSeconds: 60, keptSeconds: 2 * DAY_SECONDS },
  { stepSeconds: 600, keptSeconds: 14 * DAY_SECONDS },
  { stepSeconds: 3600, keptSeconds: 400 * DAY_SECONDS },
];

/** How a range is read: from which tier, and in steps of what size from where. */
export interface ReadingPlan {
  tierSeconds: number;
  stepSeconds: number;
  originSeconds: number;
}

/** The coarsest tier that has the detail wanted, or else the finest that reaches back far enough. */
export function planOf({ fromSeconds, toSeconds, points }: HistoryRange, atSeconds: number): ReadingPlan {
  const reaching = TIERS.filter(
    ({ keptSeconds }, index) => fromSeconds >= atSeconds - keptSeconds || index === TIERS.length - 1,
  );
  const wantedSeconds = (toSeconds - fromSeconds) / points;
  const tierSeconds = (reaching.findLast(({ stepSeconds }) => stepSeconds <= wantedSeconds) ?? reaching[0])
    .stepSeconds;
  const first = Math.floor(fromSeconds / tierSeconds);
  const rows = Math.max(1, Math.floor(toSeconds / tierSeconds) - first + 1);
  return {
    tierSeconds,
    stepSeconds: tierSeconds * Math.ceil(rows / points),
    originSeconds: tierSeconds * first,
  };
}
