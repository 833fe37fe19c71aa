import { selected, sumOf } from '../../numerics/order.js';
import type { BusyGaps } from './busy-gaps.js';
import type { Lattice } from './lattice.js';
import { sizeMixOf, type SizeMix, type SizeShare } from './size-mix.js';

export interface CrossSizes {
  sizes: SizeShare[];
  meanBytes: number;
  meanMarginBytes: number;
  /** Null for a single size. */
  packetsIn: SizeMix['packetsIn'] | null;
}

/** Trains of packets this large are TCP's ordinary bursts. */
const DATA_PACKET_BYTES = 400;
/** A mix without a size this large may have missed its full packets. */
export const FULL_PACKET_BYTES = 1000;
const MAX_ETHERNET_BYTES = 1700;
const JUMBO_BYTES = 9000;
const MAX_TRAIN_LENGTH = 1.15;

/**
 * Large packets that are multiples of a small one pass for trains of it. Then the gaps hold more packets
 * than the rate at which anything arrives, which the share of empty gaps shows. If no gap is nearly empty, nothing does.
 */
function mayHideLargerPackets(gaps: BusyGaps, probeSeconds: number, packetSeconds: number): boolean {
  const isCertain = (i: number): boolean => gaps.isCertain[i] === 1;
  const sendGaps = selected(gaps.sendGapSeconds, isCertain);
  const crossSeconds = selected(gaps.departureGapSeconds, isCertain).map((gap) => gap - probeSeconds);
  const emptyGaps = selected(crossSeconds, (i) => crossSeconds[i] < 2 * gaps.toleranceSeconds).length;
  const trainsPerSecond = sumOf(crossSeconds) / packetSeconds / sumOf(sendGaps) / MAX_TRAIN_LENGTH;
  const expectedEmpty = sumOf(sendGaps.map((gap) => Math.exp(-trainsPerSecond * gap)));
  const hasShortGaps = crossSeconds.some((seconds) => seconds < 1.5 * packetSeconds);
  return !hasShortGaps || emptyGaps > 1 + expectedEmpty + 2 * Math.sqrt(expectedEmpty);
}

function crossSizesOfMix({ sizes, packetsIn, packetsSeen }: SizeMix): CrossSizes {
  const meanBytes = sizes.reduce((sum, { bytes, share }) => sum + share * bytes, 0);
  const variance = sizes.reduce((sum, { bytes, share }) => sum + share * (bytes - meanBytes) ** 2, 0);
  return {
    sizes,
    meanBytes,
    meanMarginBytes: 1 + 2.5 * Math.sqrt(variance / packetsSeen),
    packetsIn: sizes.length > 1 ? packetsIn : null,
  };
}

function fittedSizes(
  gaps: BusyGaps,
  lattice: Lattice | null,
  probeBytes: number,
  bytesPerSecond: number,
): CrossSizes | null {
  const probeSeconds = probeBytes / bytesPerSecond;
  const mix = sizeMixOf(gaps, probeSeconds, bytesPerSecond);
  if (mix && mix.sizes.length > 1) return crossSizesOfMix(mix);
  if (lattice) {
    // Small packets that the lattice hides would shift it off the probe's service time.
    const shift = (lattice.offsetSeconds - probeSeconds) / lattice.stepSeconds;
    const bytes = Math.round(lattice.stepSeconds * bytesPerSecond);
    const meanMarginBytes = 1 + 0.05 * (1 - lattice.sharpness) * bytes;
    if (Math.abs(shift - Math.round(shift)) < 0.03)
      return { sizes: [{ bytes, share: 1 }], meanBytes: bytes, meanMarginBytes, packetsIn: null };
  }
  return mix && crossSizesOfMix(mix);
}

export function crossSizesOf(
  gaps: BusyGaps,
  lattice: Lattice | null,
  probeBytes: number,
  bytesPerSecond: number,
): CrossSizes | null {
  const found = fittedSizes(gaps, lattice, probeBytes, bytesPerSecond);
  if (!found) return null;
  const largest = Math.max(...found.sizes.map(({ bytes }) => bytes));
  // No link has such packets: the lattice is of whole bursts.
  if (largest > MAX_ETHERNET_BYTES && Math.abs(largest / JUMBO_BYTES - 1) > 0.05) return null;
  if (largest >= (found.sizes.length > 1 ? FULL_PACKET_BYTES : DATA_PACKET_BYTES)) return found;
  return mayHideLargerPackets(gaps, probeBytes / bytesPerSecond, found.meanBytes / bytesPerSecond)
    ? null
    : found;
}

/** From the user's mean size of all packets, on a link that is taken to be full. */
export function crossSizesFromMean(
  packetBytes: number,
  capacityBps: number,
  probesPerSecond: number,
  probeBytes: number,
): CrossSizes | null {
  const crossPerSecond = capacityBps / 8 / packetBytes - probesPerSecond;
  const meanBytes = (capacityBps / 8 - probesPerSecond * probeBytes) / crossPerSecond;
  return crossPerSecond > 0 && meanBytes > 0
    ? { sizes: [], meanBytes, meanMarginBytes: 0.1 * meanBytes, packetsIn: null }
    : null;
}
