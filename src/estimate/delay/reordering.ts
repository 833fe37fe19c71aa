import { quantileOf } from '../../numerics/order.js';
import { noiseOf, type Waits } from './waits.js';

/** Timestamp noise alone swaps probes that leave this close together. */
const MIN_DEPTH_SECONDS = 3e-4;

/** The share of probes that a later probe overtook, which one FIFO queue cannot do. */
export function overtakenShare(waits: Waits): number {
  const { length, sentSeconds, waitSeconds, sortedSeconds } = waits;
  const depthSeconds = Math.max(
    MIN_DEPTH_SECONDS,
    2 * noiseOf(waits),
    0.02 * quantileOf(sortedSeconds, 0.99),
  );
  let [overtaken, earliestLater] = [0, Infinity];
  for (let i = length - 1; i >= 0; i--) {
    const arrival = sentSeconds[i] + waitSeconds[i];
    if (arrival > earliestLater + depthSeconds) overtaken++;
    earliestLater = Math.min(earliestLater, arrival);
  }
  return overtaken / length;
}
