import { estimated, unknown } from '../figure.js';
import type { Figure } from '../report.js';
import type { BackToBack } from './back-to-back.js';
import type { BusyGaps } from './busy-gaps.js';
import type { Lattice } from './lattice.js';

const SHARP_LATTICE = 0.8;
/** The offset is known only up to whole steps; it is believed if it makes the cross packets ordinary data packets. */
const DATA_PACKET_BYTES = { min: 500, max: 1700 };
/** Links differ in which framing bytes they count, and shapers' timers run a little slow. */
const SYSTEMATIC_SHARE = 0.005;
const FULL_FRAME_BYTES = 1514;
const MAX_MARGIN_SHARE = 0.15;

interface Service {
  seconds: number;
  marginSeconds: number;
}

function serviceOf(
  gaps: BusyGaps,
  backToBack: BackToBack | null,
  lattice: Lattice | null,
  probeBytes: number,
): Service | null {
  const { toleranceSeconds, peaks } = gaps;
  const isExact = backToBack !== null && toleranceSeconds < 0.03 * backToBack.centre;
  const isConfirmed =
    lattice &&
    backToBack &&
    lattice.sharpness >= 0.5 &&
    Math.abs(lattice.offsetSeconds / backToBack.centre - 1) < 0.08;
  if (lattice && !isExact && (isConfirmed || lattice.sharpness >= SHARP_LATTICE)) {
    const { offsetSeconds, stepSeconds, offsetMarginSeconds } = lattice;
    const seconds = backToBack ? offsetSeconds : offsetSeconds % stepSeconds;
    const crossBytes = (probeBytes * stepSeconds) / seconds;
    const isOrdinary = crossBytes >= DATA_PACKET_BYTES.min && crossBytes <= DATA_PACKET_BYTES.max;
    if (!backToBack && !isOrdinary) return null;
    // Hosts stamp a packet that follows closely a little early. No packet exceeds a full frame, which bounds the error.
    const shortfallSeconds = isOrdinary
      ? Math.max((stepSeconds * probeBytes) / FULL_FRAME_BYTES - seconds, 0)
      : 0;
    return {
      seconds: seconds + shortfallSeconds,
      marginSeconds: offsetMarginSeconds + toleranceSeconds / 16 + shortfallSeconds,
    };
  }
  // A receiver that takes packets in batches also makes one blurred peak, but no second one.
  if (!backToBack || !(isExact || peaks.some(({ centre }) => centre > backToBack.centre))) return null;
  return { seconds: backToBack.centre, marginSeconds: toleranceSeconds / 2 };
}

/** The bottleneck's rate, from the time that it takes to serve one probe. */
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
