// The marks that a drop-tail buffer leaves, and that RED, CoDel and random loss do not.
import { excessEvidence } from '../../numerics/evidence.js';
import { countUpTo, quantileOf, sortedCopy, sortedSample } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import { closest, countLosses, neighboursOf, type LossRun } from './loss-runs.js';

/** In standard deviations: how much fuller the queue was next to the losses than for the average probe. */
export function levelLift(runs: readonly LossRun[], waits: Waits, levels: Float64Array): number {
  const usual = sortedSample(levels, 2000);
  const rankOf = (level: number): number =>
    (countUpTo(usual, level) + countUpTo(usual, level - 1e-12)) / (2 * usual.length);
  let [sum, squaredWeights] = [0, 0];
  const meanGapSeconds = (waits.sentSeconds[waits.length - 1] - waits.sentSeconds[0]) / waits.length;
  const neighbours = neighboursOf(runs, waits);
  for (let k = 0; k < neighbours.length; k += 2) {
    // The two sides of a run are far from independent, so they count as one observation.
    let weight = 0;
    for (const { at, gapSeconds } of [neighbours[k], neighbours[k + 1]]) {
      const nearness = 1 / (0.5 + gapSeconds / meanGapSeconds);
      sum += nearness * (rankOf(levels[at]) - 0.5);
      weight += nearness;
    }
    squaredWeights += weight ** 2;
  }
  return squaredWeights > 0 ? sum / Math.sqrt(squaredWeights / 12) : 0;
}

/** A full queue stays full until a packet leaves, so a probe hard on the heels of a lost one is lost too. */
export function lossesCluster(runs: readonly LossRun[], waits: Waits, packetSeconds: number): boolean {
  let [followers, lostFollowers] = [0, 0];
  for (const { before, sentSeconds } of runs) {
    sentSeconds.forEach((atSeconds, k) => {
      if ((sentSeconds[k + 1] ?? waits.sentSeconds[before + 1]) - atSeconds > packetSeconds / 2) return;
      followers++;
      if (k + 1 < sentSeconds.length) lostFollowers++;
    });
  }
  const lossRate = countLosses(runs) / (waits.length + countLosses(runs));
  return (
    lostFollowers >= 0.4 * followers &&
    excessEvidence(lostFollowers, followers, Math.min(lossRate + 0.1, 0.9)) > 4
  );
}

/** How far the queue goes above the level at which it drops, in seconds. A hard limit leaves no room. */
export function overshootSeconds(
  runs: readonly LossRun[],
  waits: Waits,
  levels: Float64Array,
  hasCloseNeighbours: boolean,
): number {
  const atLosses = sortedCopy(closest(neighboursOf(runs, waits)).map(({ at }) => levels[at]));
  const topShare = Math.max(countLosses(runs) / waits.length / 3, 0.005);
  return (
    quantileOf(sortedSample(levels, 4000), 1 - Math.min(topShare, 0.05)) -
    quantileOf(atLosses, hasCloseNeighbours ? 0.5 : 0.8)
  );
}
