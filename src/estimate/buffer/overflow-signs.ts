// The marks that a drop-tail buffer leaves, and that RED, CoDel and random loss do not.
import { excessEvidence } from '../../numerics/evidence.js';
import { quantileOf, sortedCopy } from '../../numerics/order.js';
import { meanGapOf, type Waits } from '../delay/waits.js';
import type { Levels } from './levels.js';
import { countLosses, neighboursOf, type LossRun, type Nearest } from './loss-runs.js';

/** RED drops at most about this share of packets, even at the top of its range. */
const EARLY_DROP_PROBABILITY = 0.1;
const MIN_WALL_PACKETS = 3;
const MIN_WALL_LOSSES = 30;

export interface Lift {
  /** The share of all probes that met a shorter queue than those next to the losses did: 0.5 by chance. */
  rank: number;
  /** How far that is above chance, in standard deviations. */
  sigmas: number;
}

export function levelLift(runs: readonly LossRun[], waits: Waits, levels: Levels): Lift {
  const rankOf = (level: number): number =>
    1 - (levels.shareAbove(level) + levels.shareAbove(level - 1e-12)) / 2;
  const memorySeconds = Math.min(meanGapOf(waits), quantileOf(waits.sortedSeconds, 0.99)) / 2;
  const neighbours = neighboursOf(runs, waits);
  let [sum, weights, squaredWeights] = [0, 0, 0];
  for (let k = 0; k < neighbours.length; k += 2) {
    // The two sides of a run are far from independent, so they count as one observation.
    let weight = 0;
    for (const { at, gapSeconds } of [neighbours[k], neighbours[k + 1]]) {
      const nearness = 1 / (memorySeconds + gapSeconds);
      sum += nearness * (rankOf(levels.secondsAt(at)) - 0.5);
      weight += nearness;
    }
    weights += weight;
    squaredWeights += weight ** 2;
  }
  return { rank: 0.5 + sum / weights, sigmas: sum / Math.sqrt(squaredWeights / 12) };
}

/** A full queue stays full until a packet leaves, so a probe within `reachSeconds` of a lost one is often lost too. */
export function lossesCluster(runs: readonly LossRun[], waits: Waits, reachSeconds: number): boolean {
  let [followers, lostFollowers] = [0, 0];
  for (const { before, sentSeconds } of runs) {
    sentSeconds.forEach((atSeconds, k) => {
      if ((sentSeconds[k + 1] ?? waits.sentSeconds[before + 1]) - atSeconds > reachSeconds) return;
      followers++;
      if (k + 1 < sentSeconds.length) lostFollowers++;
    });
  }
  const lossRate = countLosses(runs) / (waits.length + countLosses(runs));
  const earlyDropRate = Math.min(lossRate + EARLY_DROP_PROBABILITY, 0.9);
  return lostFollowers >= 0.3 * followers && excessEvidence(lostFollowers, followers, earlyDropRate) > 4;
}

/** How far the queue goes above the level at which it drops. A hard limit leaves no room. */
export function overshootSeconds(
  { neighbours, areClose }: Nearest,
  levels: Levels,
  lossOdds: number,
): number {
  const atLosses = sortedCopy(neighbours.map(({ at }) => levels.secondsAt(at)));
  const topShare = Math.min(Math.max(lossOdds / (areClose ? 3 : 1.5), 0.005), 0.05);
  return quantileOf(levels.sortedSeconds, 1 - topShare) - quantileOf(atLosses, areClose ? 0.5 : 0.8);
}

/**
 * The levels end in a wall instead of thinning out, and are within one packet of it about as often as probes
 * are lost. This needs no neighbours, so it works where the buffer drains between two probes.
 */
export function endsInWall(levels: Levels, lossCount: number, lossOdds: number): boolean {
  const { sortedSeconds, packetSeconds } = levels;
  const wallSeconds = quantileOf(sortedSeconds, 1 - Math.min(lossOdds / 20, 0.01));
  const lastPacketShare = levels.shareAbove(wallSeconds - 0.99 * packetSeconds);
  const beyondShare = levels.shareAbove(wallSeconds + 0.3 * packetSeconds);
  const isAsFrequent = lastPacketShare > Math.min(0.25 * lossOdds, 0.3) && lastPacketShare < 5 * lossOdds;
  return (
    lossCount >= MIN_WALL_LOSSES &&
    wallSeconds > MIN_WALL_PACKETS * packetSeconds &&
    isAsFrequent &&
    beyondShare < 0.02 * lastPacketShare
  );
}

/** A queue that overflows is at least half full more often than it drops. */
export function isSeldomLong(levels: Levels, lossOdds: number): boolean {
  return levels.shareAbove(quantileOf(levels.sortedSeconds, 0.999) * 0.6) < lossOdds;
}
