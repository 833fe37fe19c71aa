import type { FlowFigures } from './figures.js';
import { packetsPerSecond, saturationSources, type LoopModel } from '../model.js';

type Congestion = Pick<
  FlowFigures,
  'lossProbability' | 'timeoutProbability' | 'idleRestartProbability' | 'roundTripSeconds'
>;

/** The paper's formula (1), 1.22 MSS / (RTT √p). Each is null where p is 0. */
export interface SquareRootRates {
  /** p is the sum of the loss, timeout and idle probabilities. */
  asPrintedBps: number | null;
  /** p is the idle probability or the other two, whichever is more. Only this gives the paper's Table 7. */
  asTabulatedBps: number | null;
}

/**
 * The square-root law, 1.22 · 8 · packetBytes / (RTT · √p) in bit/s, under both readings of p. 1,500 bytes, a round
 * trip of 0.1 s and p = 0.01 give 1.464 Mbit/s.
 */
export function squareRootRates(flow: Congestion, packetBytes: number): SquareRootRates {
  const { roundTripSeconds, idleRestartProbability } = flow;
  const congested = flow.lossProbability + flow.timeoutProbability;
  const rateAt = (probability: number): number | null =>
    roundTripSeconds && probability
      ? (1.22 * 8 * packetBytes) / (roundTripSeconds * Math.sqrt(probability))
      : null;
  return {
    asPrintedBps: rateAt(congested + idleRestartProbability),
    asTabulatedBps: rateAt(Math.max(congested, idleRestartProbability)),
  };
}

/**
 * The paper's formula (3), C / (N − N₀), where N₀ users would just fill the link: the capacity over the users who
 * must be on. 100 Mbit/s, N = 7,500 and N₀ = 5,000 give 40 kbit/s. Null if they cannot fill it.
 */
export function meanValueGoodputBps(model: LoopModel): number | null {
  const sourcesOn = model.sources - (model.traffic === 'web' ? saturationSources(model) : 0);
  return sourcesOn >= 1 ? model.capacityBps / sourcesOn : null;
}

/** Roughly how many packets the shared router serves in a second; enough to size a run by. */
export function expectedPacketsPerSecond(model: LoopModel): number {
  const fastest = Math.min(
    model.accessBps / (8 * model.packetBytes),
    model.maxWindowPackets / model.roundTripSeconds,
  );
  const cycleSeconds = model.thinkSeconds + model.roundTripSeconds + model.downloadPackets / fastest;
  const each = model.traffic === 'web' ? model.downloadPackets / cycleSeconds : fastest;
  return Math.min(packetsPerSecond(model), model.sources * each);
}
