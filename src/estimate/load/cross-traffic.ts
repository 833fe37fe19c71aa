import { isLost, type ProbeBatch } from '../../probes/batch.js';
import type { Losses } from '../buffer/losses.js';
import type { Waits } from '../delay/waits.js';
import { around, atLeast, estimated, product, unknown } from '../figure.js';
import type { Link } from '../link/link.js';
import type { Estimate, Figure } from '../report.js';
import type { Spacing } from '../spacing.js';
import { offeredOverCarried } from './cross-drops.js';

type CrossTraffic = Pick<
  Estimate,
  'crossCarriedBps' | 'crossOfferedBps' | 'availableBps' | 'meanPacketBytes'
>;

interface LoadEvidence {
  probes: ProbeBatch;
  waits: Waits;
  link: Link;
  spacing: Spacing;
  losses: Losses;
  utilization: Figure;
  /** The wait at an overflow, if there was one. */
  fullSeconds: number | null;
}

/** A real link delivers a little less than its nominal rate: framing, and the timers of a shaper. */
const SHORTFALL_SHARE = 0.01;

function bytesOf({ length, bytes, receivedSeconds }: ProbeBatch, countsLost: boolean): number {
  let sum = 0;
  for (let i = 0; i < length; i++) if (countsLost || !isLost(receivedSeconds[i])) sum += bytes[i];
  return sum;
}

function ownTraffic(probes: ProbeBatch): {
  offeredBps: number;
  carriedBps: number;
  perSecond: number;
} {
  const { length, sentSeconds } = probes;
  const spanSeconds = sentSeconds[length - 1] - sentSeconds[0];
  return {
    offeredBps: (8 * bytesOf(probes, true)) / spanSeconds,
    carriedBps: (8 * bytesOf(probes, false)) / spanSeconds,
    perSecond: length / spanSeconds,
  };
}

/** Carried cross traffic is the link's busy time, less the probes' own share of it. */
export function crossTrafficOf(evidence: LoadEvidence): CrossTraffic {
  const { utilization, spacing } = evidence;
  const { capacity, crossSizes } = evidence.link;
  const allUnknown = (figure: Figure): CrossTraffic => ({
    crossCarriedBps: figure,
    crossOfferedBps: figure,
    availableBps: figure,
    meanPacketBytes: figure,
  });
  if (capacity.value === null)
    return allUnknown(unknown('Rates need the capacity. Give it with --capacity.'));
  if (utilization.value === null) return allUnknown(utilization);

  const own = ownTraffic(evidence.probes);
  const busy = product(utilization, capacity);
  // Evenly spaced probes never meet each other, except through a queue that lasts.
  const ownShare = spacing === 'poisson' ? 1 : utilization.value;
  // On an idle link their waits for each other may be lost in the noise.
  const ownSeenBps = Math.min(own.carriedBps * ownShare, busy.value ?? 0);
  const ownMarginBps = own.carriedBps - ownSeenBps;
  const carriedBps = (busy.value ?? 0) - ownSeenBps;
  if (utilization.reason !== null) {
    const bound = atLeast(carriedBps - ownMarginBps, utilization.reason);
    return { ...allUnknown(unknown(utilization.reason)), crossCarriedBps: bound, crossOfferedBps: bound };
  }
  const lowBps = (1 - SHORTFALL_SHARE) * (busy.low ?? 0) - own.carriedBps;
  const highBps = (1 + SHORTFALL_SHARE / 4) * (busy.high ?? 0) - ownSeenBps + ownMarginBps;
  // What the queue gained over the trace was let in, but not yet sent.
  const { waitSeconds, sentSeconds, length } = evidence.waits;
  const storedBps =
    (capacity.value * (waitSeconds[length - 1] - waitSeconds[0])) /
    (sentSeconds[length - 1] - sentSeconds[0]);
  const crossCarriedBps = estimated(
    carriedBps,
    lowBps + Math.min(storedBps, 0),
    highBps + Math.max(storedBps, 0),
  );
  const crossOfferedBps = product(
    crossCarriedBps,
    offeredOverCarried(evidence.waits, evidence.link, evidence.losses, evidence.fullSeconds),
  );
  const spareAt = (capacityBps: number | null, busyShare: number | null): number =>
    (capacityBps ?? capacity.value ?? 0) * (1 - (busyShare ?? 0)) + ownSeenBps;
  const availableBps = estimated(
    Math.min(spareAt(capacity.value, utilization.value), capacity.value),
    spareAt(capacity.low, utilization.high) - ownMarginBps,
    Math.min(spareAt(capacity.high, utilization.low) + ownMarginBps, capacity.high ?? capacity.value),
  );

  if (!crossSizes) {
    const meanPacketBytes = unknown(
      'The sizes of the cross packets do not show in the probes. Give their mean with --packet-size.',
    );
    return { crossCarriedBps, crossOfferedBps, availableBps, meanPacketBytes };
  }
  const offeredBps = crossOfferedBps.value ?? 0;
  const meanBytes = (offeredBps + own.offeredBps) / (offeredBps / crossSizes.meanBytes + 8 * own.perSecond);
  const meanPacketBytes = around(
    meanBytes,
    meanBytes *
      (crossSizes.meanMarginBytes / crossSizes.meanBytes +
        0.02 * Math.abs(1 - meanBytes / crossSizes.meanBytes) * 2),
  );
  return { crossCarriedBps, crossOfferedBps, availableBps, meanPacketBytes };
}
