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

export interface QueueMetrics {
  lossProbability: number;
  utilization: number;
  /** Wait plus service, of accepted packets. */
  responseSeconds: number;
}

/** ρ; throws for a queue that cannot exist. */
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
