import { longWaitOf, noiseOf, type Waits } from './waits.js';

/** Hosts with several cores swap probes that leave this close together. */
const MIN_DEPTH_SECONDS = 3e-4;
/** Being overtaken by less than this share of the long waits changes no figure. */
const MIN_DEPTH_SHARE = 0.02;

/** The share of probes that a later probe overtook, which one FIFO queue cannot do. */
export function overtakenShare(waits: Waits): number {
  const { length, sentSeconds, waitSeconds } = waits;
  const depthSeconds = Math.max(MIN_DEPTH_SECONDS, 2 * noiseOf(waits), MIN_DEPTH_SHARE * longWaitOf(waits));
  let [overtaken, earliestLater] = [0, Infinity];
  for (let i = length - 1; i >= 0; i--) {
    const arrival = sentSeconds[i] + waitSeconds[i];
    if (arrival > earliestLater + depthSeconds) overtaken++;
    earliestLater = Math.min(earliestLater, arrival);
  }
  return overtaken / length;
}
