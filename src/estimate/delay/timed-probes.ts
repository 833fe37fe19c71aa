import { quantileOf, sortedSample } from '../../numerics/order.js';
import { isLost, isTimed, type ProbeBatch } from '../../probes/batch.js';

/** The probes that have a delay, in sending order. */
export interface TimedProbes {
  length: number;
  /** Each one's place among all the probes. */
  index: Uint32Array;
  /** 1 where a probe was lost since the previous timed one. */
  followsLoss: Uint8Array;
  sentSeconds: Float64Array;
  /** Relative to `referenceSeconds`. The later steps correct these in place, until they are waits. */
  delaySeconds: Float64Array;
  bytes: Uint32Array;
  /** The first probe's delay, the offset between the clocks included. */
  referenceSeconds: number;
  /** The median size; 0 if the input gives none. */
  typicalBytes: number;
}

export function timedProbesOf(probes: ProbeBatch): TimedProbes {
  const index = new Uint32Array(probes.length);
  const sentSeconds = new Float64Array(probes.length);
  const delaySeconds = new Float64Array(probes.length);
  const bytes = new Uint32Array(probes.length);
  const followsLoss = new Uint8Array(probes.length);
  let length = 0;
  let firstDelay = 0;
  for (let i = 0; i < probes.length; i++) {
    if (isLost(probes.receivedSeconds[i])) followsLoss[length] = 1;
    if (!isTimed(probes.receivedSeconds[i])) continue;
    const delay = probes.receivedSeconds[i] - probes.sentSeconds[i];
    if (length === 0) firstDelay = delay;
    index[length] = i;
    sentSeconds[length] = probes.sentSeconds[i];
    // Whole nanoseconds, so that equal delays stay equal whatever format they came in.
    delaySeconds[length] = Math.round(1e9 * (delay - firstDelay)) / 1e9;
    bytes[length++] = probes.bytes[i];
  }
  return {
    length,
    index: index.subarray(0, length),
    followsLoss: followsLoss.subarray(0, length),
    sentSeconds: sentSeconds.subarray(0, length),
    delaySeconds: delaySeconds.subarray(0, length),
    bytes: bytes.subarray(0, length),
    referenceSeconds: firstDelay + probes.receiverOffsetSeconds,
    typicalBytes: quantileOf(sortedSample(probes.bytes, 101), 0.5) ?? 0,
  };
}
