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
  /** Relative to the first. The later steps correct these in place, until they are waits. */
  delaySeconds: Float64Array;
  bytes: Uint32Array;
  /** Working space that the steps use in turn, so that a long trace needs only one such column. */
  spare: Float64Array;

  /** The median size; 0 if the input gives none. */
  typicalBytes: number;
}

function sizesAt(bytes: Uint32Array, index: Uint32Array): Uint32Array {
  let sameSize = 0;
  while (sameSize < bytes.length && bytes[sameSize] === bytes[0]) sameSize++;
  return sameSize === bytes.length ? bytes.subarray(0, index.length) : index.map((i) => bytes[i]);
}

export function timedProbesOf(probes: ProbeBatch): TimedProbes {
  const index = new Uint32Array(probes.length);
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
    index[length] = i;
    sentSeconds[length] = probes.sentSeconds[i];
    // Whole nanoseconds, so that equal delays stay equal whatever format they came in.
    delaySeconds[length++] = Math.round(1e9 * (delay - firstDelay)) / 1e9;
  }
  return {
    length,
    index: index.subarray(0, length),
    followsLoss: followsLoss.subarray(0, length),
    sentSeconds: sentSeconds.subarray(0, length),
    delaySeconds: delaySeconds.subarray(0, length),
    bytes: sizesAt(probes.bytes, index.subarray(0, length)),
    spare: new Float64Array(length),

    typicalBytes: quantileOf(sortedSample(probes.bytes, 101), 0.5) ?? 0,
  };
}
