// What the departure gaps say of the bottleneck link: its rate, and the sizes of the cross packets.
import type { Warning } from '../../common/warning.js';
import type { ProbeTraits } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import { given, unknown } from '../figure.js';
import type { Figure } from '../report.js';
import { backToBackOf } from './back-to-back.js';
import { busyGapsOf, type BusyGaps } from './busy-gaps.js';
import { inferCapacity } from './capacity.js';
import { latticeOf, type Lattice } from './lattice.js';
import { hidesLargerPackets, sizeMixOf, type SizeMix, type SizeShare } from './size-mix.js';

export interface CrossSizes {
  sizes: SizeShare[];
  meanBytes: number;
  meanMarginBytes: number;
  /** From `SizeMix`; null for a single size. */
  packetsIn: Uint8Array | null;
}

export interface Link {
  capacity: Figure;
  crossSizes: CrossSizes | null;
  /** The service time of the usual cross packet, where the gaps show one. It needs no capacity. */
  latticeStepSeconds: number | null;
  /** Another link on the path makes probes wait too. */
  hasBusyNeighbour: boolean;
  warnings: Warning[];
}

/** From this size on, trains of packets are TCP's ordinary bursts. */
const DATA_PACKET_BYTES = 400;
const MISMATCH_SHARE = 0.15;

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

function crossSizesOf(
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

function believableSizes(gaps: BusyGaps, lattice: Lattice | null, probeBytes: number, bytesPerSecond: number): CrossSizes | null {
  const found = crossSizesOf(gaps, lattice, probeBytes, bytesPerSecond);
  if (!found || found.sizes.some(({ bytes }) => bytes >= DATA_PACKET_BYTES)) return found;
  return hidesLargerPackets(gaps, probeBytes / bytesPerSecond, found.meanBytes / bytesPerSecond) ? null : found;
}

export function linkOf(waits: Waits, traits: ProbeTraits, givenBps: number | undefined): Link {
  const warnings: Warning[] = [];
  if (traits.sendTimes === 'nominal') {
    const capacity = givenBps
      ? given(givenBps)
      : unknown('The input has no send times, which inferring the capacity needs. Give it with --capacity.');
    return { capacity, crossSizes: null, latticeStepSeconds: null, hasBusyNeighbour: false, warnings };
  }
  const gaps = busyGapsOf(waits);
  const backToBack = backToBackOf(gaps);
  const lattice = latticeOf(gaps, backToBack?.centre);
  const inferred = inferCapacity(gaps, backToBack, lattice, waits.typicalBytes);
  const hasBusyNeighbour = backToBack !== null && backToBack.hasRival && inferred.value !== null;
  if (hasBusyNeighbour) {
    const message =
      'Another link on the path is busy too. Its waits are counted with those at the bottleneck, so the buffer and the load read a little high.';
    warnings.push({ code: 'other-busy-links', message });
  }
  if (givenBps && inferred.value && Math.abs(inferred.value / givenBps - 1) > MISMATCH_SHARE) {
    const message = `The probes show a link of about ${(inferred.value / 1e6).toPrecision(3)} Mbit/s, not the capacity given. Check --capacity: every rate and size here rests on it.`;
    warnings.push({ code: 'capacity-mismatch', message });
  }
  const capacity = givenBps ? given(givenBps) : inferred;
  const crossSizes = capacity.value ? believableSizes(gaps, lattice, waits.typicalBytes, capacity.value / 8) : null;
  return { capacity, crossSizes, latticeStepSeconds: lattice?.stepSeconds ?? null, hasBusyNeighbour, warnings };
}

/** The time to serve a packet of Ethernet's largest size; null if the capacity is unknown. */
export function fullPacketSeconds({ capacity }: Link): number | null {
  return capacity.value === null ? null : (8 * 1500) / capacity.value;
}
