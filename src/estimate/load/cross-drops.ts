// Dropped cross packets leave no trace in the probes, so their rate has to be argued from the probes' own.
import { countUpTo, sumOf } from '../../numerics/order.js';
import { estimated, type Estimated } from '../figure.js';
import type { Sight } from '../kinds/kind.js';
import type { LossAccount } from '../losses/account.js';

/** Dropped over carried. TCP backs off long before it loses much more than this, and a limit that spares probes may hide as much. */
const RESPONSIVE_DROP_ODDS = 0.06;
/** The probes' own drop rate is believed if the queue looks at least this share as overloaded. */
const MIN_OVERLOAD_SHARE = 0.7;
/** Cross packets fare differently from probes: by this share of the odds up to `upTo`, and that share of all. */
const SPREAD = { share: 0.7, upTo: 0.1, overallShare: 0.2 };
/** Keeps the odds finite when nearly everything is dropped, or the queue never leaves its ceiling. */
const LEAST_ROOM = 0.01;

const oddsOf = (rate: number): number => rate / Math.max(1 - rate, LEAST_ROOM);

/** What Poisson cross traffic would lose: the probes' rate, and more where a byte limit stops large packets first. */
function openLoopOdds({ waits, link, losses }: Sight, dropRate: number, fullSeconds: number | null): number {
  const { crossSizes, capacity } = link;
  if (losses.queueLimit !== 'bytes' || !crossSizes || !capacity.value || !fullSeconds)
    return oddsOf(dropRate);
  let rate = dropRate;
  for (const { bytes, share } of crossSizes.sizes.filter((size) => size.bytes > waits.typicalBytes)) {
    const fitsBelowSeconds = fullSeconds - (8 * (bytes - waits.typicalBytes)) / capacity.value;
    const tooFullShare = 1 - countUpTo(waits.sortedSeconds, fitsBelowSeconds) / waits.length;
    rate += ((share * bytes) / crossSizes.meanBytes) * tooFullShare * (1 - dropRate);
  }
  return oddsOf(rate);
}

/**
 * The overload that would hold the queue as close to its ceiling as it stays. At load ρ the room left is about
 * exponential, with a mean of 1/x packets where ρ(1 − e^−x) = x.
 */
function overloadOdds({ waits, link, losses }: Sight, dropRate: number, fullSeconds: number | null): number {
  const { crossSizes, capacity } = link;
  if (!crossSizes?.sizes.length || !capacity.value || !fullSeconds) return Infinity;
  const workBytes =
    crossSizes.sizes.reduce((sum, { bytes, share }) => sum + share * bytes ** 2, 0) / crossSizes.meanBytes;
  const meanWaitSeconds = sumOf(waits.waitSeconds) / waits.length;
  const roomPackets = ((fullSeconds - meanWaitSeconds) * (1 - dropRate) * capacity.value) / (8 * workBytes);
  // Under a byte limit a probe is lost half a packet above where the large packets are.
  const x = 1 / Math.max(roomPackets - (losses.queueLimit === 'bytes' ? 1 / 2 : 0), LEAST_ROOM);
  return x / -Math.expm1(-x) - 1;
}

/**
 * Offered cross traffic over carried, under load. TCP's packets arrive just as others leave, and get into a queue
 * that drops many probes; so a high drop rate is believed only as far as the queue looks overloaded.
 * `fullSeconds` is the wait at an overflow, if there was one.
 */
export function offeredOverCarried(
  sight: Sight,
  account: LossAccount,
  fullSeconds: number | null,
): Estimated {
  const { queueDropRate, cause, lossRate } = account;
  const { queueLimit } = sight.losses;
  const openLoop = openLoopOdds(sight, queueDropRate, fullSeconds);
  const overload = overloadOdds(sight, queueDropRate, fullSeconds);
  const odds =
    overload > MIN_OVERLOAD_SHARE * openLoop && queueLimit !== 'bytes'
      ? openLoop
      : Math.min(openLoop, Math.max(overload, RESPONSIVE_DROP_ODDS));
  const hidden = sight.isLoaded && queueLimit !== 'packets' ? RESPONSIVE_DROP_ODDS : 0;
  // On a loaded link, losses that look random may be RED's.
  const mostOdds = cause === 'random' && sight.isLoaded ? oddsOf(lossRate) : openLoop;
  const spread = SPREAD.share * Math.min(odds, SPREAD.upTo) + SPREAD.overallShare * odds;
  return estimated(
    1 + odds,
    1 + Math.max(Math.min(odds - spread, RESPONSIVE_DROP_ODDS / 2), 0),
    1 + Math.max(odds + spread, mostOdds) + hidden,
  );
}
