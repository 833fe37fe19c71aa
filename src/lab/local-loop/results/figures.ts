import { quantileOf, sortedCopy } from '../../../numerics/order.js';
import type { LoopModel } from '../model.js';
import { goodPacketsPerSecond, sentPackets, type Period } from './tally.js';

/** What one source gets. Rates and the queue are averaged over the time that it is on. */
export interface FlowFigures {
  goodputBps: number;
  sendRateBps: number;
  /** These three are shares of the packets sent. A loss that ends in a timeout counts as a timeout only. */
  lossProbability: number;
  timeoutProbability: number;
  idleRestartProbability: number;
  /** Null for the cross flows of schemes 0 and 1, which get no acknowledgements. */
  roundTripSeconds: number | null;
  queuedPackets: number;
  /** The rate that each share of the downloads reaches or beats, by rising share. Empty if none was measured. */
  guaranteedRates: { share: number; rateBps: number }[];
  packets: number;
}

const SHARES = [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99];

/**
 * Rates, delays and probabilities from a period's counts. `extraShare` (0 to 1) adds one to the shares of downloads
 * whose rate is given.
 */
export function figuresOf({ counts, ratesBps }: Period, model: LoopModel, extraShare: number): FlowFigures {
  const packets = sentPackets(counts);
  const packetBits = 8 * model.packetBytes;
  const sortedRates = sortedCopy(ratesBps);
  const shares = ratesBps.length > 0 ? [...new Set([...SHARES, extraShare])].sort((a, b) => a - b) : [];
  return {
    goodputBps: packetBits * goodPacketsPerSecond(counts),
    sendRateBps: (packetBits * packets) / counts.onSeconds,
    lossProbability: counts.lost / packets,
    timeoutProbability: counts.timeouts / packets,
    idleRestartProbability: counts.idleRestarts / packets,
    roundTripSeconds: counts.roundTripSeconds > 0 ? counts.roundTripSeconds / counts.delivered : null,
    queuedPackets: counts.queuedPacketSeconds / counts.onSeconds,
    guaranteedRates: shares.map((share) => ({ share, rateBps: quantileOf(sortedRates, 1 - share) })),
    packets,
  };
}
