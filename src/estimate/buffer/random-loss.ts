// Parts overflows from losses that strike at any queue length.
import { countUpTo, quantileOf, sortedCopy, sortedSample } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import { closest, neighboursOf, type LossRun } from './loss-runs.js';

export interface LossSplit {
  /** The runs at the top of the queue, which may be overflows. */
  highRuns: LossRun[];
  /** Of the probes that cannot have met a full queue: how many there were, and how many were lost. */
  roomy: { probes: number; lost: number };
}

export const MIN_ROOMY_PROBES = 50;

/** A queue drains no faster than time passes, so the next probe's level caps what an earlier one can have met. */
function countBelow(
  limitSeconds: number,
  runs: readonly LossRun[],
  { length, sentSeconds }: Waits,
  levels: Float64Array,
): LossSplit['roomy'] {
  const isBelow = (next: number, atSeconds: number): boolean =>
    levels[next] + sentSeconds[next] - atSeconds < limitSeconds;
  let [received, lost] = [0, 0];
  for (let i = 1; i < length; i++) if (isBelow(i, sentSeconds[i - 1])) received++;
  for (const run of runs)
    for (const atSeconds of run.sentSeconds) if (isBelow(run.before + 1, atSeconds)) lost++;
  return { probes: received + lost, lost };
}

/** The runs from the top down to the level at which losses are no longer twice as frequent as random ones. */
function aboveRandom(runs: readonly LossRun[], levels: Float64Array, randomRate: number): LossRun[] {
  const levelAround = (before: number): number => Math.max(levels[before], levels[before + 1]);
  const stride = Math.ceil(levels.length / 2000);
  const usual = new Float64Array(Math.floor((levels.length - 1) / stride))
    .map((_, i) => levelAround(i * stride))
    .sort();
  const runLevels = sortedCopy(runs.map(({ before }) => levelAround(before)));
  let [bestExcess, lowestLevel] = [0, Infinity];
  for (let k = runLevels.length - 1; k >= 0; k--) {
    const shareAbove = 1 - countUpTo(usual, runLevels[k] * (1 - 1e-9)) / usual.length;
    const excess = runLevels.length - k - 2 * randomRate * levels.length * shareAbove;
    if (excess > bestExcess) [bestExcess, lowestLevel] = [excess, runLevels[k]];
  }
  return runs.filter(({ before }) => levelAround(before) >= lowestLevel);
}

/** `levels` says how full the queue was for each timed probe, in seconds. */
export function splitLosses(
  runs: LossRun[],
  waits: Waits,
  levels: Float64Array,
  packetSeconds: number,
): LossSplit {
  const rateOf = ({ probes, lost }: LossSplit['roomy']): number =>
    probes >= MIN_ROOMY_PROBES ? lost / probes : 0;
  // A first guess at the random rate finds the ceiling, and the ceiling gives a sound rate.
  const meanGapSeconds = (waits.sentSeconds[waits.length - 1] - waits.sentSeconds[0]) / waits.length;
  const lowSeconds = quantileOf(sortedSample(levels), 0.25) + meanGapSeconds / 2;
  const guessed = aboveRandom(runs, levels, rateOf(countBelow(lowSeconds, runs, waits, levels)));
  const nearTop = closest(neighboursOf(guessed.length >= 5 ? guessed : runs, waits));
  const top = sortedCopy(nearTop.map(({ at }) => levels[at]));
  const ceilingSeconds = quantileOf(top, 0.5);
  const slackSeconds = Math.max(
    2 * packetSeconds,
    4 * (quantileOf(top, 0.9) - ceilingSeconds),
    0.1 * ceilingSeconds,
  );
  const roomy = countBelow(
    Math.max(ceilingSeconds - slackSeconds, 0.25 * ceilingSeconds),
    runs,
    waits,
    levels,
  );
  return { highRuns: rateOf(roomy) > 0 ? aboveRandom(runs, levels, rateOf(roomy)) : runs, roomy };
}
