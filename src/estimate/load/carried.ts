// Carried cross traffic is the link's busy time, less the probes' own share of it.
import type { Waits } from '../delay/waits.js';
import { atLeast, estimated, product, unknown } from '../figure.js';
import { LOADED_BUSY_SHARE } from '../periods/spells.js';
import type { Figure } from '../report.js';
import { utilizationOf, type Circumstances } from './utilization.js';

/** The traffic during some spells. */
export interface Carried {
  seconds: number;
  /** The share of the time that the link was busy. */
  busyShare: Figure;
  crossBps: Figure;
}

/** A real link delivers a little less than its nominal rate, for framing and a shaper's timers, and hardly ever more. */
const DELIVERY = { leastShare: 0.99, mostShare: 1.0025 };
/** A mean is still an estimate if what may hide in the unread spells is under this share of it. */
const MAX_UNREAD_SHARE = 0.6;

/** Why no rate is known without the capacity. */
export const NEEDS_CAPACITY = unknown('Rates need the capacity. Give it with --capacity.');

/** The cross traffic over the `seconds` that these waits cover. `extraBps` is other traffic of the prober's own. */
export function carriedOf(
  waits: Waits,
  seconds: number,
  circumstances: Circumstances,
  extraBps: number,
): Carried {
  const { capacity } = circumstances.link;
  if (capacity.value === null) return { seconds, busyShare: NEEDS_CAPACITY, crossBps: NEEDS_CAPACITY };
  const busyShare = utilizationOf(waits, circumstances, capacity.value);
  const busy = product(busyShare, capacity);
  if (busy.status === 'unknown') return { seconds, busyShare, crossBps: busy };

  const { length, bytes, waitSeconds } = waits;
  let ownBytes = 0;
  for (let i = 0; i < length; i++) ownBytes += bytes[i];
  const ownBps = (8 * ownBytes) / seconds + extraBps;
  if (busy.status !== 'estimated')
    return { seconds, busyShare, crossBps: atLeast(busy.value - ownBps, busy.reason!) };
  // Evenly spaced probes never meet each other, except through a queue that lasts. And on an idle link
  // their waits for each other may be lost in the noise.
  const ownSeenBps = Math.min(
    ownBps * (circumstances.spacing === 'poisson' ? 1 : busyShare.value!),
    busy.value,
  );
  // What the queue gained meanwhile was let in, but not yet sent.
  const storedBps = (capacity.value * (waitSeconds[length - 1] - waitSeconds[0])) / seconds;
  const crossBps = estimated(
    busy.value - ownSeenBps,
    DELIVERY.leastShare * busy.low - ownBps + Math.min(storedBps, 0),
    DELIVERY.mostShare * busy.high - 2 * ownSeenBps + ownBps + Math.max(storedBps, 0),
  );
  return { seconds, busyShare, crossBps };
}

/**
 * The mean over idle and loaded spells. An idle spell that cannot be read, as behind a shaper, counts with what
 * was seen of it, and the interval allows for as much as an idle link can carry.
 */
export function meanCarriedOf(idle: Carried | null, loaded: Carried | null, capacityBps: number): Figure {
  if (!idle || !loaded) return (idle ?? loaded)!.crossBps;
  const loadedShare = loaded.seconds / (idle.seconds + loaded.seconds);
  const meanOf = (whenIdle: number, whenLoaded: number): number =>
    (1 - loadedShare) * whenIdle + loadedShare * whenLoaded;
  const [quiet, busy] = [idle.crossBps, loaded.crossBps];
  const seenBps = quiet.value ?? 0;
  const leastBps = meanOf(quiet.low ?? seenBps, busy.low ?? busy.value ?? 0);
  if (busy.status !== 'estimated') return busy.value === null ? busy : atLeast(leastBps, busy.reason!);
  const valueBps = meanOf(seenBps, busy.value);
  const mostIdleBps = quiet.high ?? Math.max(LOADED_BUSY_SHARE * capacityBps, seenBps);
  const isUnread =
    quiet.status !== 'estimated' && meanOf(mostIdleBps - seenBps, 0) > MAX_UNREAD_SHARE * valueBps;
  return isUnread
    ? atLeast(leastBps, quiet.reason!)
    : estimated(valueBps, leastBps, meanOf(mostIdleBps, busy.high));
}
