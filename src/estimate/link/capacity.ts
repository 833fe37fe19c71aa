// The rate of a constant link, from the time that it takes to serve one probe.
import { FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import { estimated, unknown } from '../figure.js';
import { isDataSize } from '../packet-sizes.js';
import type { Figure } from '../report.js';
import type { BackToBack } from './back-to-back.js';
import type { BusyGaps } from './busy-gaps.js';
import type { Lattice } from './lattice.js';

/** A lattice this sharp is believed by itself: its gaps scatter by a tenth of a step. */
const SHARP_LATTICE = 0.8;
/** A blurred one is believed if it is this sharp, and its offset agrees with the back-to-back gap within this share. */
const CONFIRMED_LATTICE = { sharpness: 0.5, share: 0.08 };
/** A back-to-back gap that is known within this share needs no lattice to refine it. */
const EXACT_SHARE = 0.03;
/** Timestamp errors cancel in a lattice's offset, all but about this share of one. */
const UNCANCELLED_SHARE = 1 / 16;
/** Links differ in which framing bytes they count, and shapers' timers run a little slow. */
const SYSTEMATIC_SHARE = 0.005;
/** A capacity that is less sure than this would make every other figure useless. */
const MAX_MARGIN_SHARE = 0.15;

interface Service {
  seconds: number;
  marginSeconds: number;
}

/** Whether the back-to-back gap is sharp enough to stand by itself. */
export const isExact = ({ toleranceSeconds }: BusyGaps, backToBack: BackToBack | null): boolean =>
  backToBack !== null && toleranceSeconds < EXACT_SHARE * backToBack.centre;

function serviceOf(
  gaps: BusyGaps,
  backToBack: BackToBack | null,
  lattice: Lattice | null,
  probeBytes: number,
): Service | null {
  const { toleranceSeconds, peaks } = gaps;
  const isConfirmed =
    lattice &&
    backToBack &&
    lattice.sharpness >= CONFIRMED_LATTICE.sharpness &&
    Math.abs(lattice.offsetSeconds / backToBack.centre - 1) < CONFIRMED_LATTICE.share;
  if (lattice && !isExact(gaps, backToBack) && (isConfirmed || lattice.sharpness >= SHARP_LATTICE)) {
    const { offsetSeconds, stepSeconds, offsetMarginSeconds } = lattice;
    const seconds = backToBack ? offsetSeconds : offsetSeconds % stepSeconds;
    // The offset is known only up to whole steps; it is believed if it makes the cross packets ordinary ones.
    const isOrdinary = isDataSize((probeBytes * stepSeconds) / seconds);
    if (!backToBack && !isOrdinary) return null;
    // Hosts stamp a packet that follows closely a little early. No packet exceeds a full frame, which bounds the error.
    const shortfallSeconds = isOrdinary
      ? Math.max((stepSeconds * probeBytes) / FULL_PACKET_BYTES - seconds, 0)
      : 0;
    return {
      seconds: seconds + shortfallSeconds,
      marginSeconds: offsetMarginSeconds + UNCANCELLED_SHARE * toleranceSeconds + shortfallSeconds,
    };
  }
  // A receiver that takes packets in batches also makes one blurred peak, but no second one.
  if (!backToBack || !(isExact(gaps, backToBack) || peaks.some(({ centre }) => centre > backToBack.centre)))
    return null;
  return { seconds: backToBack.centre, marginSeconds: toleranceSeconds / 2 };
}

/** In bit/s: 8 × `probeBytes` over the probe's service time, so 125 bytes in 0.1 ms give 10 Mbit/s. */
export function inferCapacity(
  gaps: BusyGaps,
  backToBack: BackToBack | null,
  lattice: Lattice | null,
  probeBytes: number,
): Figure {
  if (probeBytes === 0)
    return unknown('The input does not give the size of the probes. Give the capacity with --capacity.');
  const service = serviceOf(gaps, backToBack, lattice, probeBytes);
  if (!service) {
    return unknown(
      "The probes did not leave the queue close enough together to show the link's rate. " +
        'Give it with --capacity, or send Poisson probes while the link is loaded.',
    );
  }
  const marginSeconds = service.marginSeconds + SYSTEMATIC_SHARE * service.seconds;
  if (!(marginSeconds < MAX_MARGIN_SHARE * service.seconds)) {
    return unknown(
      "The timestamps are too rough to time one probe's service. Give the capacity with --capacity, or send larger probes.",
    );
  }
  const bits = 8 * probeBytes;
  return estimated(
    bits / service.seconds,
    bits / (service.seconds + marginSeconds),
    bits / (service.seconds - marginSeconds),
  );
}
