import type { ProbeFlow } from '../probes/flow.js';
import { atLeast, product, unknown } from './figure.js';
import type { Estimate } from './report.js';

const CARRIED =
  'This is the rate that the transfer reached. Any other traffic on the link comes on top of it.';
const OWN_TRAFFIC = "Echoes cannot tell other traffic from the check's own transfer.";

/**
 * Amends the estimate of probes that were sent beside a transfer of ours. Where they show no capacity, the transfer's
 * rate bounds it, and with it the buffer's bytes: 20 Mbit/s and 60 ms make at least 150 kB.
 */
export function besideTransfer(
  estimate: Estimate,
  { transferBps }: ProbeFlow & { transferBps?: number },
): Estimate {
  if (transferBps === undefined) return estimate;
  const mixed = unknown(OWN_TRAFFIC);
  const amended = { ...estimate, crossOfferedBps: mixed, crossCarriedBps: mixed, availableBps: mixed };
  const { status, high } = estimate.capacityBps;
  if (status === 'given' || (status === 'estimated' && high >= transferBps)) return amended;
  const capacityBps = transferBps > 0 ? atLeast(transferBps, CARRIED) : estimate.capacityBps;
  return { ...amended, capacityBps, bufferBytes: product(estimate.bufferSeconds, capacityBps, 1 / 8) };
}
