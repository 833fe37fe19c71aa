import { UsageError } from '../common/errors.js';

/** One FIFO queue that Poisson probes share with Poisson cross traffic. */
export interface Queue {
  /** γ */
  probesPerSecond: number;
  /** λ */
  crossPacketsPerSecond: number;
  /** μ */
  servedPerSecond: number;
  /** K, the packet in service included. */
  bufferPackets: number;
}

/** What probes can measure of a queue in its steady state. The loss and the utilization are shares, from 0 to 1. */
export interface QueueMetrics {
  lossProbability: number;
  utilization: number;
  /** Wait plus service, of accepted packets. */
  responseSeconds: number;
}

/**
 * ρ = (γ + λ) / μ. Throws `UsageError` for a queue that cannot exist.
 *
 * @example
 * loadOf({ probesPerSecond: 1, crossPacketsPerSecond: 4, servedPerSecond: 10, bufferPackets: 6 }); // 0.5
 */
export function loadOf({
  probesPerSecond,
  crossPacketsPerSecond,
  servedPerSecond,
  bufferPackets,
}: Queue): number {
  const load = (probesPerSecond + crossPacketsPerSecond) / servedPerSecond;
  const hasRates = probesPerSecond > 0 && crossPacketsPerSecond >= 0 && load > 0 && load < Infinity;
  if (!hasRates || !(bufferPackets >= 1 && bufferPackets < Infinity)) {
    throw new UsageError(
      'a queue needs probe and service rates above 0, a cross rate of 0 or more, and room for 1 packet',
    );
  }
  return load;
}
