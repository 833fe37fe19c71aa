import type { ProbeFlow } from '../probes/flow.js';
import { atLeast, product, unknown } from './figure.js';
import type { Figures } from './figures.js';

const CARRIED =
  'This is the rate that the transfer reached. Any other traffic on the link comes on top of it.';
const MIXED = unknown("Echoes cannot tell other traffic from the check's own transfer.");

/**
 * Amends the figures of probes that were sent beside a transfer of ours. Where they show no capacity, the transfer's
 * rate bounds it, and with it the buffer's bytes: 20 Mbit/s and 60 ms make at least 150 kB.
 */
export function besideTransfer(figures: Figures, { transferBps }: ProbeFlow): Figures {
  if (transferBps === undefined) return figures;
  const estimate = {
    ...figures.estimate,
    crossOfferedBps: MIXED,
    crossCarriedBps: MIXED,
    availableBps: MIXED,
  };
  const { status, high } = estimate.capacityBps;
  const isShown = status === 'given' || (status === 'estimated' && high >= transferBps);
  if (!isShown && transferBps > 0) {
    estimate.capacityBps = atLeast(transferBps, CARRIED);
    estimate.bufferBytes = product(estimate.bufferSeconds, estimate.capacityBps, 1 / 8);
  }
  const periods = figures.periods.map((period) => ({ ...period, crossCarriedBps: MIXED }));
  return { ...figures, estimate, periods };
}
