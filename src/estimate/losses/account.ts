// Once the kind of queue is known: how many of the losses the queue dropped, and how many something else did.
import { shareInterval } from '../../numerics/evidence.js';
import { clamp, medianOf } from '../../numerics/order.js';
import { noiseOf } from '../delay/waits.js';
import { estimated, unknown } from '../figure.js';
import type { Drops, Sight } from '../kinds/kind.js';
import { fullPacketSeconds } from '../link/link.js';
import type { Figure } from '../report.js';
import { LIKELY } from '../significance.js';
import { countLosses } from './loss-runs.js';
import { MIN_ROOMY_PROBES, MIN_RUNS, roomyLosses } from './random-loss.js';

/** `early-drop`: tied to the queue, but not to a ceiling. `unclear`: the probes cannot tell. */
export type LossCause = 'none' | Drops | 'random' | 'unclear';

/** Where the lost probes went. */
export interface LossAccount {
  cause: LossCause;
  /** The share of the loaded spells' probes that were lost. */
  lossRate: number;
  /** The share of them that the bottleneck's queue dropped. */
  queueDropRate: number;
  /** Of all the losses, those in outages included. */
  nonOverflowShare: Figure;
}

/** A queue below this share of its long waits has room, whatever the packets' sizes. */
const ROOMY_SHARE = 0.6;
/** Losses with room are "as frequent" if they come at no less than this share of the mean rate. */
const AS_FREQUENT_SHARE = 0.25;
/** A busy queue of a few packets is often full and yet seldom long, but then it drops more than this. */
const MODERATE_ODDS = 0.1;
/** Long waits within so many times the noise show no queue. */
const MIN_QUEUE_NOISES = 3;

/** Showing no tie to the queue is not enough: the probes must have been able to show one. */
function isRandom({ waits, isLoaded, link, losses }: Sight): boolean {
  const { runs, backlogs, levels, tie, nearest, idle } = losses;
  const noiseSeconds = noiseOf(waits);
  if (runs.length < MIN_RUNS) return false;
  // On a fast link, all of the queue may fit in the noise.
  if (backlogs.longSeconds <= MIN_QUEUE_NOISES * noiseSeconds)
    return noiseSeconds <= (fullPacketSeconds(link) ?? Infinity);
  // Under load, losses that spared the idle spells may be an active queue's, however few.
  if (tie > LIKELY || (idle.probes > 0 && idle.lost === 0)) return false;
  const odds = countLosses(runs) / waits.length;
  const roomy = roomyLosses(ROOMY_SHARE * backlogs.longSeconds, runs, waits, backlogs);
  const [probes, lost] = [roomy.probes + idle.probes, roomy.lost + idle.lost];
  if (probes >= MIN_ROOMY_PROBES && shareInterval(lost, probes).low > AS_FREQUENT_SHARE * odds) return true;
  // A queue that overflows is well filled more often than it drops.
  const isSeldomLong = !isLoaded && levels.shareAbove(ROOMY_SHARE * levels.longSeconds) < odds;
  if (isSeldomLong && medianOf(waits.sortedSeconds) <= noiseSeconds) return true;
  return odds < MODERATE_ODDS && (isSeldomLong || (nearest.areClose && !isLoaded));
}

/** The share of the loaded spells' losses that struck at the rate seen with room. */
function randomShareOf({ losses: { roomy } }: Sight, lossRate: number): Figure {
  if (roomy.probes < MIN_ROOMY_PROBES) {
    return unknown(
      'Too few probes certainly met a queue with room, so other losses cannot be told from overflows. Probe faster, or through a quieter spell too.',
    );
  }
  const shareAt = (rate: number): number =>
    clamp((rate * (1 - lossRate)) / ((1 - rate) * lossRate) || 0, 0, 1);
  const { low, high } = shareInterval(roomy.lost, roomy.probes);
  return estimated(shareAt(roomy.lost / roomy.probes), shareAt(low), shareAt(high));
}

/** `drops` is what the kind of queue makes of the losses, and `lost` counts all of them, outages and idle spells too. */
export function lossAccountOf(sight: Sight, drops: Drops | undefined, lost: number): LossAccount {
  const { waits, losses, traits, outageLosses } = sight;
  const inRuns = traits.lossOrder === 'known' ? countLosses(losses.runs) : lost;
  const lossRate = inRuns / (waits.length + inRuns);
  const elsewhere = outageLosses + losses.idle.lost;
  const account = (cause: LossCause, queueDropRate: number, nonOverflowShare: Figure): LossAccount => ({
    cause,
    lossRate,
    queueDropRate,
    nonOverflowShare,
  });
  if (lost === 0) return account('none', 0, unknown('No probe was lost.'));
  if (traits.lossOrder === 'unknown')
    return account('unclear', lossRate, unknown('The input does not say which probes were lost.'));
  if (drops === 'early-drop')
    return account(
      drops,
      lossRate,
      unknown('The losses stop at no ceiling, so none can be called an overflow.'),
    );
  if (drops === 'overflow') {
    const share = randomShareOf(sight, lossRate);
    const ofAll = (part: number): number => (elsewhere + part * inRuns) / (elsewhere + inRuns) || 0;
    const nonOverflow =
      share.status === 'estimated'
        ? estimated(ofAll(share.value), ofAll(share.low), ofAll(share.high))
        : share;
    return account(drops, lossRate * (1 - (share.value ?? 0)), nonOverflow);
  }
  const allElsewhere = estimated(1, shareInterval(lost, lost).low, 1);
  if (inRuns < MIN_RUNS && outageLosses > inRuns) return account('none', 0, allElsewhere);
  if (isRandom(sight)) return account('random', 0, allElsewhere);
  const reason = 'The losses cannot be tied to the queue or cleared of it. Probe faster, or for longer.';
  return account('unclear', lossRate, unknown(reason));
}
