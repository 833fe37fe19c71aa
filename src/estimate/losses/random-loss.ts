// Parts overflows from losses that strike at any queue length.
import { excessEvidence } from '../../numerics/evidence.js';
import { countUpTo, medianOf, quantileOf, sortedCopy, sortedSampleOf } from '../../numerics/order.js';
import { meanGapOf, type Waits } from '../delay/waits.js';
import { SURE } from '../significance.js';
import type { Levels } from './levels.js';
import { nearestTo, type LossRun } from './loss-runs.js';

/** Of the probes that cannot have met a full queue: how many there were, and how many were lost. */
export interface Roomy {
  probes: number;
  lost: number;
}

/** The losses at the top of the queue, apart from the others. */
export interface LossSplit {
  /** The runs that may be overflows: all of them, unless some surely struck a queue with room. */
  highRuns: LossRun[];
  /** Whether they are clearly more than the random losses that happen to fall there. */
  standOut: boolean;
  roomy: Roomy;
}

/** With fewer, a loss rate of 5 % could not be told from none. */
export const MIN_ROOMY_PROBES = 50;
/** Fewer runs than this place no ceiling. */
export const MIN_RUNS = 5;
/** Random losses that are fewer than this share of all do not move the ceiling, and are left in. */
const MIN_RANDOM_SHARE = 0.1;
/** The queue has room this far below its ceiling: in packets, in spreads of the ceiling, and as shares of it. */
const ROOM = { packets: 2, spreads: 4, leastShare: 0.1, mostShare: 0.75 };
/** The ceiling's spread is how far this quantile of the levels at the losses lies above their median. */
const SPREAD_QUANTILE = 0.9;
/** The first guess at the random rate comes from the emptiest quarter of the queue. */
const GUESS_QUANTILE = 0.25;

/** A queue drains no faster than time passes, so the next probe's level caps what an earlier one can have met. */
export function roomyLosses(
  limitSeconds: number,
  runs: readonly LossRun[],
  { length, sentSeconds }: Waits,
  levels: Levels,
): Roomy {
  let [received, lost] = [0, 0];
  for (let i = 1; i < length; i++) {
    if (levels.capSecondsAt(i) + sentSeconds[i] - sentSeconds[i - 1] < limitSeconds) received++;
  }
  for (const run of runs) {
    const drainedAtSeconds = levels.capSecondsAt(run.before + 1) + sentSeconds[run.before + 1];
    for (const atSeconds of run.sentSeconds) if (drainedAtSeconds - atSeconds < limitSeconds) lost++;
  }
  return { probes: received + lost, lost };
}

/** The runs from the top down to the level at which losses are no longer twice as frequent as random ones. */
function aboveRandom(runs: LossRun[], { seconds }: Levels, randomRate: number): Omit<LossSplit, 'roomy'> {
  if (randomRate === 0) return { highRuns: runs, standOut: false };
  const levelAround = (before: number): number => Math.max(seconds[before], seconds[before + 1]);
  const usual = sortedSampleOf(seconds.length - 1, levelAround);
  const runLevels = sortedCopy(runs.map(({ before }) => levelAround(before)));
  let [bestExcess, lowestLevel, evidence] = [0, Infinity, 0];
  for (let k = runLevels.length - 1; k >= 0; k--) {
    if (runLevels[k] === runLevels[k - 1]) continue;
    const shareAbove = 1 - countUpTo(usual, runLevels[k] - Number.EPSILON) / (usual.length + 1);
    const excess = runLevels.length - k - 2 * randomRate * seconds.length * shareAbove;
    if (excess <= bestExcess) continue;
    [bestExcess, lowestLevel] = [excess, runLevels[k]];
    evidence = excessEvidence(runs.length - k, runs.length, Math.min(2 * shareAbove, (1 + shareAbove) / 2));
  }
  return {
    highRuns: runs.filter(({ before }) => levelAround(before) >= lowestLevel),
    standOut: evidence > SURE,
  };
}

/** `idle` counts the probes of the idle spells, which all found room. */
export function splitLosses(runs: LossRun[], waits: Waits, levels: Levels, idle: Roomy): LossSplit {
  const rateOf = ({ probes, lost }: Roomy): number => (probes >= MIN_ROOMY_PROBES ? lost / probes : 0);
  const below = (limitSeconds: number): Roomy => {
    const { probes, lost } = roomyLosses(limitSeconds, runs, waits, levels);
    return { probes: probes + idle.probes, lost: lost + idle.lost };
  };
  // A first guess at the random rate finds the ceiling, and the ceiling gives a sound rate.
  const lowSeconds = quantileOf(levels.sortedSeconds, GUESS_QUANTILE) + meanGapOf(waits) / 2;
  const guessed = aboveRandom(runs, levels, rateOf(below(lowSeconds))).highRuns;
  const { neighbours } = nearestTo(guessed.length >= MIN_RUNS ? guessed : runs, waits);
  const top = sortedCopy(neighbours.map(({ at }) => levels.seconds[at]));
  const ceilingSeconds = medianOf(top) ?? 0;
  const roomSeconds = Math.max(
    ROOM.packets * levels.packetSeconds,
    ROOM.spreads * (quantileOf(top, SPREAD_QUANTILE) - ceilingSeconds),
    ROOM.leastShare * ceilingSeconds,
  );
  const roomy = below(ceilingSeconds - Math.min(roomSeconds, ROOM.mostShare * ceilingSeconds));
  const hasRandomLoss = rateOf(roomy) * waits.length > MIN_RANDOM_SHARE * runs.length;
  return { ...aboveRandom(runs, levels, hasRandomLoss ? rateOf(roomy) : 0), roomy };
}
