// Parts overflows from losses that strike at any queue length.
import { excessEvidence } from '../../numerics/evidence.js';
import { countUpTo, quantileOf, sortedCopy, sortedSampleOf } from '../../numerics/order.js';
import { meanGapOf, type Waits } from '../delay/waits.js';
import type { Levels } from './levels.js';
import { nearestTo, type LossRun } from './loss-runs.js';

export interface LossSplit {
  /** The runs at the top of the queue, which may be overflows. */
  highRuns: LossRun[];
  /** Whether they are clearly more than the random losses that happen to fall there. */
  standOut: boolean;
  /** Of the probes that cannot have met a full queue: how many there were, and how many were lost. */
  roomy: { probes: number; lost: number };
}

const MIN_EVIDENCE = 8;
export const MIN_ROOMY_PROBES = 50;

/** A queue drains no faster than time passes, so the next probe's level caps what an earlier one can have met. */
export function roomyLosses(
  limitSeconds: number,
  runs: readonly LossRun[],
  { length, sentSeconds }: Waits,
  levels: Levels,
): LossSplit['roomy'] {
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
function aboveRandom(
  runs: readonly LossRun[],
  { length }: Waits,
  levels: Levels,
  randomRate: number,
): Pick<LossSplit, 'highRuns' | 'standOut'> {
  const levelAround = (before: number): number =>
    Math.max(levels.secondsAt(before), levels.secondsAt(before + 1));
  const usual = sortedSampleOf(length - 1, levelAround, 1500);
  const runLevels = sortedCopy(runs.map(({ before }) => levelAround(before)));
  let [bestExcess, lowestLevel, evidence] = [0, Infinity, 0];
  for (let k = runLevels.length - 1; k >= 0; k--) {
    const shareAbove = 1 - countUpTo(usual, runLevels[k] * (1 - 1e-9)) / (usual.length + 1);
    const excess = runLevels.length - k - 2 * randomRate * length * shareAbove;
    if (excess <= bestExcess) continue;
    [bestExcess, lowestLevel] = [excess, runLevels[k]];
    evidence = excessEvidence(runs.length - k, runs.length, Math.min(2 * shareAbove, (1 + shareAbove) / 2));
  }
  return {
    highRuns: runs.filter(({ before }) => levelAround(before) >= lowestLevel),
    standOut: evidence > MIN_EVIDENCE,
  };
}

export function splitLosses(runs: LossRun[], waits: Waits, levels: Levels): LossSplit {
  const rateOf = ({ probes, lost }: LossSplit['roomy']): number =>
    probes >= MIN_ROOMY_PROBES ? lost / probes : 0;
  const below = (limitSeconds: number): LossSplit['roomy'] => roomyLosses(limitSeconds, runs, waits, levels);
  // A first guess at the random rate finds the ceiling, and the ceiling gives a sound rate.
  const lowSeconds = quantileOf(levels.sortedSeconds, 0.25) + meanGapOf(waits) / 2;
  const guessed = aboveRandom(runs, waits, levels, rateOf(below(lowSeconds))).highRuns;
  const { neighbours } = nearestTo(guessed.length >= 5 ? guessed : runs, waits);
  const top = sortedCopy(neighbours.map(({ at }) => levels.secondsAt(at)));
  const ceilingSeconds = quantileOf(top, 0.5);
  const slackSeconds = Math.max(
    2 * levels.packetSeconds,
    4 * (quantileOf(top, 0.9) - ceilingSeconds),
    0.1 * ceilingSeconds,
  );
  const roomy = below(Math.max(ceilingSeconds - slackSeconds, 0.25 * ceilingSeconds));
  const hasRandomLoss = rateOf(roomy) * waits.length > 0.1 * runs.length;
  return {
    ...(hasRandomLoss
      ? aboveRandom(runs, waits, levels, rateOf(roomy))
      : { highRuns: runs, standOut: false }),
    roomy,
  };
}
