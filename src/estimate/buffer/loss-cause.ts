import { shareInterval } from '../../numerics/evidence.js';
import { clamp, quantileOf } from '../../numerics/order.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { noiseOf, type Waits } from '../delay/waits.js';
import { estimated, unknown } from '../figure.js';
import type { Estimate, Figure } from '../report.js';
import type { Spacing } from '../spacing.js';
import { closest, countLosses, lossRunsOf, neighboursOf, withoutOutages, type LossRun } from './loss-runs.js';
import type { Occupancy } from './occupancy.js';
import { levelLift, lossesCluster, overshootSeconds } from './overflow-signs.js';
import { queueLimitOf } from './queue-limit.js';
import { MIN_ROOMY_PROBES, splitLosses, type LossSplit } from './random-loss.js';

export interface Losses {
  /** `early-drop`: tied to the queue, but not to a ceiling. `unclear`: too few to tell, or of unknown order. */
  cause: 'none' | 'overflow' | 'random' | 'early-drop' | 'unclear';
  /** The runs that are, or may be, overflows. */
  highRuns: LossRun[];
  queueLimit: Estimate['queueLimit'];
  /** The share of all probes that the bottleneck's queue dropped. */
  queueDropRate: number;
  nonOverflowShare: Figure;
}

const MIN_RUNS = 5;
const MIN_LIFT = 3;
/** Where nothing shows the size of a packet, one is taken for this share of the longest waits. */
const NOMINAL_PACKET_SHARE = 0.03;

function nonOverflowShareOf({ roomy }: LossSplit, lossRate: number, outageShare: number): Figure {
  if (roomy.probes < MIN_ROOMY_PROBES) {
    return unknown(
      'The queue was nearly full too much of the time to tell other losses from overflows. Probe through a quieter spell too.',
    );
  }
  const shareAt = (rate: number): number =>
    outageShare + (1 - outageShare) * clamp((rate * (1 - lossRate)) / ((1 - rate) * lossRate), 0, 1);
  const { low, high } = shareInterval(roomy.lost, roomy.probes);
  return estimated(shareAt(roomy.lost / roomy.probes), shareAt(low), shareAt(Math.min(high, 0.999)));
}

/** Why the probes were lost. */
export function lossesOf(
  flow: ProbeFlow,
  lost: number,
  waits: Waits,
  spacing: Spacing,
  occupancy: Occupancy | null,
  stepSeconds: number | null,
): Losses {
  const lossRate = lost / flow.probes.length;
  const verdict = (
    cause: Losses['cause'],
    nonOverflowShare: Figure,
    queueDropRate = 0,
    highRuns: LossRun[] = [],
  ): Losses => ({
    cause,
    highRuns,
    queueLimit: 'unknown',
    queueDropRate,
    nonOverflowShare,
  });
  if (lost === 0) return verdict('none', unknown('No probe was lost.'));
  if (flow.traits.lossOrder === 'unknown')
    return verdict('unclear', unknown('The input does not say which probes were lost.'), lossRate);
  const allRuns = lossRunsOf(flow.probes, waits);
  const runs = withoutOutages(allRuns, waits);
  if (runs.length < MIN_RUNS) {
    const share = unknown('There were too few separate losses to tell their cause. Probe for longer.');
    return verdict('unclear', share, countLosses(runs) / flow.probes.length, runs);
  }

  const longWaitSeconds = quantileOf(waits.sortedSeconds, 0.99);
  const packetSeconds = occupancy?.crossSeconds ?? stepSeconds ?? NOMINAL_PACKET_SHARE * longWaitSeconds;
  const byWait = splitLosses(runs, waits, waits.waitSeconds, packetSeconds);
  const queueLimit = occupancy
    ? queueLimitOf(closest(neighboursOf(byWait.highRuns, waits)), waits, occupancy)
    : 'unknown';
  const isCountLevel = occupancy !== null && queueLimit !== 'bytes';
  const levels = isCountLevel
    ? occupancy.packets.map((packets) => (packets - 1) * packetSeconds)
    : waits.waitSeconds;
  const split = isCountLevel ? splitLosses(runs, waits, levels, packetSeconds) : byWait;
  const { highRuns } = split;

  const lift = levelLift(runs, waits, levels);
  const overshoot = overshootSeconds(highRuns, waits, levels, spacing !== 'periodic');
  const hasHardCeiling =
    overshoot <= Math.max(2.5 * packetSeconds, 0.05 * longWaitSeconds) + 2 * noiseOf(waits);
  const clusters = lossesCluster(highRuns, waits, packetSeconds);
  const hasQueue = longWaitSeconds > 3 * noiseOf(waits);
  const runRate = countLosses(runs) / (waits.length + countLosses(runs));
  if (
    hasQueue &&
    highRuns.length >= MIN_RUNS &&
    ((lift > MIN_LIFT && hasHardCeiling) || (clusters && lift > 1))
  ) {
    const share = nonOverflowShareOf(split, runRate, 1 - countLosses(runs) / countLosses(allRuns));
    return { ...verdict('overflow', share, lossRate * (1 - (share.value ?? 0)), highRuns), queueLimit };
  }
  if (hasQueue && lift > MIN_LIFT) {
    return verdict(
      'early-drop',
      unknown('The losses grow with the queue but stop at no ceiling, so none can be called an overflow.'),
      runRate,
      highRuns,
    );
  }
  const { low } = shareInterval(runs.length, runs.length);
  return verdict('random', estimated(1, low, 1));
}
