// Measurements of how the losses relate to the queue. The kinds of queue weigh them.
import { excessEvidence } from '../../numerics/evidence.js';
import { medianOf, quantileOf, sortedCopy } from '../../numerics/order.js';
import { longWaitOf, meanGapOf, type Waits } from '../delay/waits.js';
import { normalEvidence } from '../significance.js';
import type { Levels } from './levels.js';
import { countLosses, neighboursOf, type LossRun, type Nearest } from './loss-runs.js';

/** How much fuller the queue was at the losses than at other times. */
export interface Lift {
  /** The share of all probes that met a shorter queue than those next to the losses did: 0.5 by chance. */
  rank: number;
  /** The evidence that it is above chance. */
  evidence: number;
}

/** What became of the probes that came right behind a lost one. */
export interface Followers {
  count: number;
  lost: number;
  /** The evidence that they are lost more often than an active queue would drop them. */
  clustering: number;
  /** The evidence that they are lost less often than a full queue would drop them. */
  scattering: number;
}

/** Equal levels, as counts are, share their rank; this parts them. */
const TIE_SECONDS = 1e-12;
/** An active queue's drop rate swings up to about this much above its mean. */
const EARLY_DROP_SWING = 0.1;
/** Half a packet's time after a drop, a full queue is still full at least this often. Linux's give 27 to 90 %. */
const MIN_STILL_FULL_SHARE = 0.25;
/** A stall of a host or a radio delays the probes of a moment. A queue stands for longer than this. */
const HELD_SECONDS = 0.02;

/** A rank test, in which the nearer neighbours count more. Ranks are uniform by chance, with variance 1/12. */
export function liftOf(runs: readonly LossRun[], waits: Waits, levels: Levels): Lift {
  const rankOf = (level: number): number =>
    1 - (levels.shareAbove(level) + levels.shareAbove(level - TIE_SECONDS)) / 2;
  const memorySeconds = Math.min(meanGapOf(waits), longWaitOf(waits)) / 2;
  const neighbours = neighboursOf(runs, waits);
  let [sum, weights, squaredWeights] = [0, 0, 0];
  for (let k = 0; k < neighbours.length; k += 2) {
    // The two sides of a run are far from independent, so they count as one observation.
    let weight = 0;
    for (const { at, gapSeconds } of [neighbours[k], neighbours[k + 1]]) {
      const nearness = 1 / (memorySeconds + gapSeconds);
      sum += nearness * (rankOf(levels.seconds[at]) - 0.5);
      weight += nearness;
    }
    weights += weight;
    squaredWeights += weight ** 2;
  }
  return { rank: 0.5 + (sum / weights || 0), evidence: normalEvidence(sum / Math.sqrt(squaredWeights / 12)) };
}

/** A full queue stays full until a packet leaves, so a probe within `reachSeconds` of a lost one is often lost too. */
export function followersOf(runs: readonly LossRun[], waits: Waits, reachSeconds: number): Followers {
  let [count, lost] = [0, 0];
  for (const { before, sentSeconds } of runs) {
    sentSeconds.forEach((atSeconds, k) => {
      if ((sentSeconds[k + 1] ?? waits.sentSeconds[before + 1]) - atSeconds > reachSeconds) return;
      count++;
      if (k + 1 < sentSeconds.length) lost++;
    });
  }
  const lossRate = countLosses(runs) / (waits.length + countLosses(runs));
  const earlyDropRate = Math.min(lossRate + EARLY_DROP_SWING, 1 - EARLY_DROP_SWING);
  const isOften = lost >= MIN_STILL_FULL_SHARE * count;
  return {
    count,
    lost,
    clustering: isOften ? excessEvidence(lost, count, earlyDropRate) : 0,
    scattering: excessEvidence(count - lost, count, 1 - MIN_STILL_FULL_SHARE),
  };
}

/** The levels that the lost probes met, sorted. A distant neighbour reads low, so of two the higher is taken. */
export function levelsAtLosses({ neighbours, areClose }: Nearest, { seconds }: Levels): Float64Array {
  const levels = neighbours.map(({ at }) => seconds[at]);
  return sortedCopy(
    areClose ? levels : levels.flatMap((level, k) => (k % 2 ? [] : Math.max(level, levels[k + 1]))),
  );
}

/** The highest level that the queue was seen to hold through several probes, in seconds. */
export function heldLevelOf(sentSeconds: Float64Array, seconds: Float64Array): number {
  let held = 0;
  for (let first = 0; first < seconds.length; first++) {
    let [last, lowest] = [first, seconds[first]];
    while (lowest > held && sentSeconds[last] - sentSeconds[first] < HELD_SECONDS)
      lowest = Math.min(lowest, seconds[++last]);
    if (lowest > held) held = lowest;
  }
  return held;
}

/** The quartile range of sorted values, over their median. */
export const spreadOf = (sorted: Float64Array): number =>
  (quantileOf(sorted, 0.75) - quantileOf(sorted, 0.25)) / medianOf(sorted);

/** The levels as RED and PIE see them: averaged over the last `memorySeconds`. */
export function smoothedLevelsOf(
  sentSeconds: Float64Array,
  seconds: Float64Array,
  memorySeconds: number,
): Float64Array {
  const smoothed = seconds.slice();
  for (let i = 1; i < seconds.length; i++) {
    const gapSeconds = sentSeconds[i] - sentSeconds[i - 1];
    smoothed[i] =
      smoothed[i - 1] + ((seconds[i] - smoothed[i - 1]) * gapSeconds) / (gapSeconds + memorySeconds);
  }
  return smoothed;
}
