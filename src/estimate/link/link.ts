// What the departure gaps say of the bottleneck link: its rate, and the sizes of the cross packets.
import type { Warning } from '../../common/warning.js';
import type { ProbeTraits } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import { given, unknown } from '../figure.js';
import type { Figure } from '../report.js';
import { backToBackOf } from './back-to-back.js';
import { busyGapsOf } from './busy-gaps.js';
import { inferCapacity } from './capacity.js';
import { crossSizesOf, type CrossSizes } from './cross-sizes.js';
import { latticeOf } from './lattice.js';

export interface Link {
  capacity: Figure;
  crossSizes: CrossSizes | null;
  /** The service time of the usual cross packet, where the gaps show one. It needs no capacity. */
  latticeStepSeconds: number | null;
  /** Another link on the path makes probes wait too. */
  hasBusyNeighbour: boolean;
  warnings: Warning[];
}

const MISMATCH_SHARE = 0.15;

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
  const crossSizes = capacity.value
    ? crossSizesOf(gaps, lattice, waits.typicalBytes, capacity.value / 8)
    : null;
  return {
    capacity,
    crossSizes,
    latticeStepSeconds: lattice?.stepSeconds ?? null,
    hasBusyNeighbour,
    warnings,
  };
}

/** The time to serve a packet of Ethernet's largest size; null if the capacity is unknown. */
export function fullPacketSeconds({ capacity }: Link): number | null {
  return capacity.value === null ? null : (8 * 1500) / capacity.value;
}
