import { shareInterval } from '../../numerics/evidence.js';
import { clamp, quantileOf } from '../../numerics/order.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { noiseOf, type Waits } from '../delay/waits.js';
import { estimated, unknown } from '../figure.js';
import { fullPacketSeconds, type Link } from '../link/link.js';
import type { Estimate, Figure } from '../report.js';
import { Levels } from './levels.js';
import { countLosses, lossRunsOf, nearestTo, withoutOutages, type LossRun } from './loss-runs.js';
import type { Occupancy } from './occupancy.js';
import { causeOf, MIN_RUNS, type LossCause } from './loss-cause.js';
import { queueLimitOf } from './queue-limit.js';
import { MIN_ROOMY_PROBES, splitLosses, type LossSplit } from './random-loss.js';

export interface Losses {
  cause: LossCause;
  /** The runs that are, or may be, overflows. */
  highRuns: LossRun[];
  queueLimit: Estimate['queueLimit'];
  lossRate: number;
  /** The share of all probes that the bottleneck's queue dropped. */
  queueDropRate: number;
  nonOverflowShare: Figure;
}

function nonOverflowShareOf({ roomy }: LossSplit, lossRate: number, outageShare: number): Figure {
  if (roomy.probes < MIN_ROOMY_PROBES) {
    return unknown(
      'Too few probes certainly met a queue with room, so other losses cannot be told from overflows. Probe faster, or through a quieter spell too.',
    );
  }
  const shareAt = (rate: number): number =>
    outageShare + (1 - outageShare) * clamp((rate * (1 - lossRate)) / ((1 - rate) * lossRate), 0, 1);
  const { low, high } = shareInterval(roomy.lost, roomy.probes);
  return estimated(
    shareAt(Math.min(roomy.lost / roomy.probes, 0.999)),
    shareAt(low),
    shareAt(Math.min(high, 0.999)),
  );
}

/** Why the probes were lost. */
export function lossesOf(
  flow: ProbeFlow,
  lost: number,
  waits: Waits,
  link: Link,
  occupancy: Occupancy | null,
): Losses {
  const lossRate = lost / flow.probes.length;
  const verdict = (
    cause: LossCause,
    nonOverflowShare: Figure,
    queueDropRate = 0,
    highRuns: LossRun[] = [],
  ): Losses => ({
    cause,
    highRuns,
    queueLimit: 'unknown',
    lossRate,
    queueDropRate,
    nonOverflowShare,
  });
  if (lost === 0) return verdict('none', unknown('No probe was lost.'));
  if (flow.traits.lossOrder === 'unknown')
    return verdict('unclear', unknown('The input does not say which probes were lost.'), lossRate);
  const allRuns = lossRunsOf(flow.probes, waits);
  const runs = withoutOutages(allRuns, waits);
  const runRate = countLosses(runs) / (waits.length + countLosses(runs));
  const outageShare = 1 - countLosses(runs) / countLosses(allRuns);
  const unclear = verdict(
    'unclear',
    unknown('The losses cannot be tied to the queue or cleared of it. Probe faster, or for longer.'),
    lossRate * (1 - outageShare) || 0,
    runs,
  );
  if (runs.length < MIN_RUNS) return unclear;
  const random = verdict('random', estimated(1, shareInterval(runs.length, runs.length).low, 1));
  if (quantileOf(waits.sortedSeconds, 0.99) <= 3 * noiseOf(waits)) {
    // No queue shows, which on a fast link may only mean that all of it fits in the noise.
    return noiseOf(waits) > (fullPacketSeconds(link) ?? Infinity) ? unclear : random;
  }

  let levels = Levels.byWait(waits, occupancy?.crossSeconds ?? link.latticeStepSeconds);
  let split = splitLosses(runs, waits, levels);
  const queueLimit = occupancy ? queueLimitOf(nearestTo(split.highRuns, waits), waits, occupancy) : 'unknown';
  if (occupancy && queueLimit !== 'bytes') {
    levels = Levels.byCount(waits, occupancy);
    split = splitLosses(runs, waits, levels);
  }
  const isBaseKnown = waits.base.source !== 'smallest-delay';
  const cause = causeOf({
    runs,
    split,
    waits,
    levels,
    isLevelExact: isBaseKnown && occupancy?.isCounted === true,
  });
  if (cause === 'overflow') {
    const share = nonOverflowShareOf(split, runRate, outageShare);
    return {
      ...verdict(cause, share, lossRate * (1 - (share.value ?? outageShare)), split.highRuns),
      queueLimit: isBaseKnown ? queueLimit : 'unknown',
    };
  }
  if (cause !== 'early-drop') return cause === 'random' ? random : unclear;
  const share = unknown(
    'The losses grow with the queue but stop at no ceiling, so none can be called an overflow.',
  );
  return verdict(cause, share, unclear.queueDropRate, runs);
}
