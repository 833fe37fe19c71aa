// The sizes of the cross packets, which turn a wait into a count of packets.
import { FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import { selected, sumOf } from '../../numerics/order.js';
import { isDataSize, isPossibleSize } from '../packet-sizes.js';
import { LIKELY, normalEvidence } from '../significance.js';
import type { BusyGaps } from './busy-gaps.js';
import type { Lattice } from './lattice.js';
import { sizeMixOf, type SizeMix, type SizeShare } from './size-mix.js';

/** The cross packets' sizes, and how well their mean is known. */
export interface CrossSizes {
  /** Empty if only the mean is known. */
  sizes: SizeShare[];
  meanBytes: number;
  meanMarginBytes: number;
  /** Null for a single size. */
  packetsIn: SizeMix['packetsIn'] | null;
}

/** Sources that send one packet at a time still bunch a little, to about this many in a train. */
const MAX_TRAIN_LENGTH = 1.15;
/** The 95 % margin of a mean, in standard errors: more than 2, since packets come in runs of one size. */
const MARGIN_ERRORS = 2.5;
/** A lattice with no sharpness left could be off by this share of its step. */
const BLURRED_STEP_SHARE = 0.05;
/** A lattice is of cross packets alone if its offset is within this share of a step of the probe's service time. */
const MAX_SHIFT_STEPS = 0.03;
/** A mean size that the user gives is taken to be right within this share. */
const GIVEN_MEAN_SHARE = 0.1;

/** A mix with no size of two thirds of a full packet or more may have missed its full packets. */
export const mayLackFullPackets = ({ sizes }: CrossSizes): boolean =>
  sizes.length > 0 && sizes.every(({ bytes }) => bytes < 0.66 * FULL_PACKET_BYTES);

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
  const hasShortGaps = crossSeconds.some((seconds) => Math.round(seconds / packetSeconds) <= 1);
  return !hasShortGaps || normalEvidence((emptyGaps - expectedEmpty) / Math.sqrt(expectedEmpty + 1)) > LIKELY;
}

function crossSizesOfMix({ sizes, packetsIn, packetsSeen }: SizeMix): CrossSizes {
  const meanBytes = sizes.reduce((sum, { bytes, share }) => sum + share * bytes, 0);
  const variance = sizes.reduce((sum, { bytes, share }) => sum + share * (bytes - meanBytes) ** 2, 0);
  return {
    sizes,
    meanBytes,
    meanMarginBytes: 1 + MARGIN_ERRORS * Math.sqrt(variance / packetsSeen),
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
    const meanMarginBytes = 1 + BLURRED_STEP_SHARE * (1 - lattice.sharpness) * bytes;
    if (Math.abs(shift - Math.round(shift)) < MAX_SHIFT_STEPS)
      return { sizes: [{ bytes, share: 1 }], meanBytes: bytes, meanMarginBytes, packetsIn: null };
  }
  return mix && crossSizesOfMix(mix);
}

/** Null where the gaps do not show the sizes, or may hide some. */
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
  if (!isPossibleSize(largest)) return null;
  // Trains of data packets are TCP's ordinary bursts.
  if (!mayLackFullPackets(found) || (found.sizes.length === 1 && isDataSize(largest))) return found;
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
    ? { sizes: [], meanBytes, meanMarginBytes: GIVEN_MEAN_SHARE * meanBytes, packetsIn: null }
    : null;
}
