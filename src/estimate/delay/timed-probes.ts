import { medianOf, sortedSample } from '../../numerics/order.js';
import { isLost, isTimed, type ProbeBatch } from '../../probes/batch.js';

/** The probes that have a delay, in sending order. */
export interface TimedProbes {
  length: number;
  /** Each one's place among all the probes. */
  index: Uint32Array;
  /** 1 where a probe was lost since the previous timed one. */
  followsLoss: Uint8Array;
  sentSeconds: Float64Array;
  /** Relative to the first. */
  delaySeconds: Float64Array;
  bytes: Uint32Array;
  /** The median size; 0 if the input gives none. */
  typicalBytes: number;
}

/** An odd count, so that the median is one of the sizes. */
const SIZES_SAMPLED = 101;

/** Whole nanoseconds, so that equal delays stay equal whatever format they came in. */
export const roundToNanoseconds = (seconds: number): number => Math.round(1e9 * seconds) / 1e9;

/** Whether all the sizes are one. */
export function isOneSize(bytes: Uint32Array): boolean {
  for (let i = 1; i < bytes.length; i++) if (bytes[i] !== bytes[0]) return false;
  return true;
}

/** Picks the timed probes out of a batch that is in sending order. */
export function timedProbesOf(probes: ProbeBatch): TimedProbes {
  const places = new Uint32Array(probes.length);
  const sentSeconds = new Float64Array(probes.length);
  const delaySeconds = new Float64Array(probes.length);
  const followsLoss = new Uint8Array(probes.length);
  let length = 0;
  let firstDelay = 0;
  for (let i = 0; i < probes.length; i++) {
    if (isLost(probes.receivedSeconds[i])) followsLoss[length] = 1;
    if (!isTimed(probes.receivedSeconds[i])) continue;
    const delay = probes.receivedSeconds[i] - probes.sentSeconds[i];
    if (length === 0) firstDelay = delay;
    places[length] = i;
    sentSeconds[length] = probes.sentSeconds[i];
    delaySeconds[length++] = roundToNanoseconds(delay - firstDelay);
  }
  const index = places.subarray(0, length);
  return {
    length,
    index,
    followsLoss: followsLoss.subarray(0, length),
    sentSeconds: sentSeconds.subarray(0, length),
    delaySeconds: delaySeconds.subarray(0, length),
    bytes: isOneSize(probes.bytes) ? probes.bytes.subarray(0, length) : index.map((i) => probes.bytes[i]),
    typicalBytes: medianOf(sortedSample(probes.bytes, SIZES_SAMPLED)) ?? 0,
  };
}
