// Fair queueing. One queue lets packets out in the order they came; a queue for each flow does not.
import { excessEvidence } from '../../numerics/evidence.js';
import { isTimed, type ProbeBatch } from '../../probes/batch.js';
import { SURE } from '../significance.js';
import { STANDING_WAIT_SECONDS } from './levels.js';
import { leftAt, type Load } from './load.js';

/** Of the packets that could have shown a change of order, how many did. */
export interface Overtaking {
  by: 'connections' | 'companion';
  overtakes: number;
  trials: number;
}

/** Late acknowledgements and paths that reorder account for up to this share in a single queue. */
const STRAY_SHARE = 0.05;
/** A thin flow passes a standing queue every time or never, so half is far from both. */
const SPARED_SHARE = 0.5;
/** Under SFQ a thin flow still waits for a packet or two of the load. */
const PACKETS_AHEAD = 3;

/**
 * Whether connections overtook each other while they waited; null if not.
 * `connectionAt` names a packet's connection, where that is known. Between routes of unequal length the same
 * connection always wins, so of each two connections only the rarer winner's overtakes count, twice.
 */
export function overtakingAmong(load: Load, connectionAt?: (i: number) => number): Overtaking | null {
  const wins = new Map<number, Map<number, number>>();
  let [overtakes, trials] = [0, 0];
  let [first, firstLeftSeconds] = [-1, Infinity];
  for (let i = load.length - 1; i >= 0; i--) {
    const leftSeconds = leftAt(load, i);
    if (load.waitSeconds[i] > STANDING_WAIT_SECONDS) trials++;
    if (load.waitSeconds[i] > STANDING_WAIT_SECONDS && leftSeconds > firstLeftSeconds + load.noiseSeconds) {
      overtakes++;
      if (connectionAt) {
        const beaten = wins.get(connectionAt(first)) ?? new Map<number, number>();
        wins.set(connectionAt(first), beaten.set(connectionAt(i), (beaten.get(connectionAt(i)) ?? 0) + 1));
      }
    }
    if (leftSeconds < firstLeftSeconds) [first, firstLeftSeconds] = [i, leftSeconds];
  }
  let mutual = connectionAt ? 0 : overtakes;
  for (const [winner, beaten] of wins) {
    for (const [loser, count] of beaten)
      if (loser !== winner) mutual += Math.min(count, wins.get(loser)?.get(winner) ?? 0);
  }
  return excessEvidence(mutual, trials, STRAY_SHARE) > SURE ? { by: 'connections', overtakes, trials } : null;
}

/**
 * Whether a thin flow on another port kept under half the wait of the load beside it; null if not.
 * `baseSeconds` is the thin flow's least delay, and `packetSeconds` the link's time for a packet of the load.
 */
export function overtakingBy(
  thin: ProbeBatch,
  baseSeconds: number,
  load: Load,
  packetSeconds: number,
): Overtaking | null {
  const longSeconds = Math.max(2 * STANDING_WAIT_SECONDS, PACKETS_AHEAD * packetSeconds);
  let [overtakes, trials, lastLeftSeconds] = [0, 0, -Infinity];
  for (let k = 0, i = 0; k < thin.length; k++) {
    for (; i < load.length && load.sentSeconds[i] < thin.sentSeconds[k]; i++)
      lastLeftSeconds = leftAt(load, i) || lastLeftSeconds;
    const aheadSeconds = lastLeftSeconds - thin.sentSeconds[k];
    if (aheadSeconds < longSeconds || !isTimed(thin.receivedSeconds[k])) continue;
    const waitSeconds =
      thin.receivedSeconds[k] + thin.receiverOffsetSeconds - thin.sentSeconds[k] - baseSeconds;
    trials++;
    if (waitSeconds < aheadSeconds / 2) overtakes++;
  }
  const isSpared = overtakes > SPARED_SHARE * trials && excessEvidence(overtakes, trials, STRAY_SHARE) > SURE;
  return isSpared ? { by: 'companion', overtakes, trials } : null;
}
