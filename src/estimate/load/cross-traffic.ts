// The figures that follow from the carried cross traffic.
import { meanGapOf } from '../delay/waits.js';
import { packetsUnknown } from '../buffer/buffer.js';
import { around, estimated, product, unknown, type Estimated } from '../figure.js';
import type { TrafficFigures } from '../findings.js';
import type { Sight } from '../kinds/kind.js';
import type { Figure } from '../report.js';

/** The probes' share of all packets is known about this well, and moves the mean size by as much of their effect. */
const PROBE_SHARE_ERROR = 0.04;

function meanPacketOf({ waits, link }: Sight, offeredBps: number): Figure {
  if (!link.crossSizes) return packetsUnknown(link);
  const { meanBytes: crossBytes, meanMarginBytes } = link.crossSizes;
  const probesPerSecond = 1 / meanGapOf(waits);
  const crossPerSecond = offeredBps / 8 / crossBytes;
  const meanBytes =
    (crossPerSecond * crossBytes + probesPerSecond * waits.typicalBytes) / (crossPerSecond + probesPerSecond);
  return around(
    meanBytes,
    meanBytes * (meanMarginBytes / crossBytes + PROBE_SHARE_ERROR * Math.abs(1 - meanBytes / crossBytes)),
  );
}

/** `offeredFactor` is the offered traffic over the carried. */
export function crossTrafficOf(
  sight: Sight,
  crossCarriedBps: Figure,
  offeredFactor: Estimated,
): TrafficFigures {
  if (crossCarriedBps.status !== 'estimated') {
    const figure = unknown(crossCarriedBps.reason!);
    return {
      crossCarriedBps,
      crossOfferedBps: crossCarriedBps,
      availableBps: figure,
      meanPacketBytes: figure,
    };
  }
  const { capacity } = sight.link;
  const crossOfferedBps = product(crossCarriedBps, offeredFactor);
  // The carried traffic is a share of the capacity, so an error in that scales both and does not add to their difference.
  const { value, low, high } = crossCarriedBps;
  const capacityBps = capacity.value!;
  const [leastBps, mostBps] = [capacity.low ?? capacityBps, capacity.high ?? capacityBps];
  const availableBps = estimated(
    capacityBps - value,
    leastBps * (1 - high / mostBps),
    mostBps * (1 - low / leastBps),
  );
  return {
    crossCarriedBps,
    crossOfferedBps,
    availableBps,
    meanPacketBytes: meanPacketOf(sight, crossOfferedBps.value!),
  };
}
