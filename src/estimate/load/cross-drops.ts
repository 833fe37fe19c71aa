// Dropped cross packets leave no trace in the probes, so their rate has to be argued from the probes' own.
import { countUpTo, quantileOf, sumOf } from '../../numerics/order.js';
import type { Losses } from '../buffer/losses.js';
import { noiseOf, type Waits } from '../delay/waits.js';
import { estimated } from '../figure.js';
import type { Link } from '../link/link.js';
import type { Figure } from '../report.js';

/** Dropped over carried. TCP backs off long before it loses much more than this. */
const RESPONSIVE_DROP_ODDS = 0.06;
/** A byte limit that went unrecognised could hide about this much. */
const HIDDEN_DROP_ODDS = 0.06;

const oddsOf = (rate: number): number => rate / (1 - Math.min(rate, 0.99));

/** What Poisson cross traffic would lose: the probes' rate, and more where a byte limit stops large packets first. */
function openLoopOdds(
  waits: Waits,
  { crossSizes, capacity }: Link,
  losses: Losses,
  fullSeconds: number | null,
): number {
  let rate = losses.queueDropRate;
  if (losses.queueLimit !== 'bytes' || !crossSizes || !capacity.value || !fullSeconds) return oddsOf(rate);
  for (const { bytes, share } of crossSizes.sizes.filter((size) => size.bytes > waits.typicalBytes)) {
    const fitsBelowSeconds = fullSeconds - (8 * (bytes - waits.typicalBytes)) / capacity.value;
    const tooFullShare = 1 - countUpTo(waits.sortedSeconds, fitsBelowSeconds) / waits.length;
    rate += ((share * bytes) / crossSizes.meanBytes) * tooFullShare * (1 - losses.queueDropRate);
  }
  return oddsOf(rate);
}

/**
 * The overload that would hold the queue as close to its ceiling as it stays. At load ρ the room left is about
 * exponential, with a mean of 1/x packets where ρ(1 − e^−x) = x.
 */
function overloadOdds(
  waits: Waits,
  { crossSizes, capacity }: Link,
  losses: Losses,
  fullSeconds: number | null,
): number {
  if (!crossSizes || !capacity.value || !fullSeconds) return Infinity;
  const workBytes =
    crossSizes.sizes.reduce((sum, { bytes, share }) => sum + share * bytes ** 2, 0) / crossSizes.meanBytes;
  const meanWaitSeconds = sumOf(waits.waitSeconds) / waits.length;
  const roomPackets =
    ((fullSeconds - meanWaitSeconds) * (1 - losses.queueDropRate) * capacity.value) / (8 * workBytes);
  // Under a byte limit a probe is lost half a packet above where the large packets are.
  const x = 1 / Math.max(roomPackets - (losses.queueLimit === 'bytes' ? 0.5 : 0), 1e-3);
  return x / -Math.expm1(-x) - 1;
}

/**
 * Offered cross traffic over carried. TCP's packets arrive just as others leave, and get into a queue that
 * drops many probes; so a high drop rate is believed only as far as the queue looks overloaded.
 */
export function offeredOverCarried(
  waits: Waits,
  link: Link,
  losses: Losses,
  fullSeconds: number | null,
): Figure {
  const { cause, queueLimit } = losses;
  const openLoop = openLoopOdds(waits, link, losses, fullSeconds);
  const overload = overloadOdds(waits, link, losses, fullSeconds);
  const odds =
    overload > 0.7 * openLoop && queueLimit !== 'bytes'
      ? openLoop
      : Math.min(openLoop, Math.max(overload, RESPONSIVE_DROP_ODDS));
  const hidden = cause !== 'none' && cause !== 'random' && queueLimit !== 'packets' ? HIDDEN_DROP_ODDS : 0;
  // On a busy link, losses that look random may be RED's.
  const mostOdds =
    cause === 'random' && quantileOf(waits.sortedSeconds, 0.1) > noiseOf(waits)
      ? oddsOf(losses.lossRate)
      : openLoop;
  const spread = 0.7 * Math.min(odds, 0.1) + 0.2 * odds;
  return estimated(
    1 + odds,
    1 + Math.min(odds - spread, RESPONSIVE_DROP_ODDS / 2),
    1 + Math.max(odds + spread, mostOdds) + hidden,
  );
}
