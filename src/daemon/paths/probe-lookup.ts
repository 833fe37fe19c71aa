import { allocateBatch, isLost, type ProbeBatch } from '../../probes/batch.js';

/** Send times this close are one instant: a double holds epoch time only to 0.24 µs. */
export const SAME_INSTANT_SECONDS = 0.5e-6;

/** Times below this keep their origin when a table is read. */
export const NEAR_ZERO_SECONDS = 100_000;

/** The origin that the table reader gives to probes whose first was sent at this time. */
export const originFor = (sentSeconds: number): number =>
  Math.abs(sentSeconds) < NEAR_ZERO_SECONDS ? 0 : Math.floor(sentSeconds);

/** The send time that the input stated, which can be compared from batch to batch. */
export const sentAt = (batch: ProbeBatch, index: number): number =>
  batch.originSeconds + batch.sentSeconds[index];

/** Sequence numbers wrap and start again, so it takes the send time as well to know a probe. */
function isSameProbe(a: ProbeBatch, i: number, b: ProbeBatch, j: number): boolean {
  return a.seq[i] === b.seq[j] && Math.abs(sentAt(a, i) - sentAt(b, j)) <= SAME_INSTANT_SECONDS;
}

function firstIndexWhere(length: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The index of the first probe sent at `seconds` or later; the batch's length if there is none. */
export function firstSentFrom(batch: ProbeBatch, seconds: number): number {
  return firstIndexWhere(batch.length, (index) => sentAt(batch, index) >= seconds);
}

/** Where `held` has `batch`'s probe `index`, or −1. */
export function indexOfProbe(held: ProbeBatch, batch: ProbeBatch, index: number): number {
  const at = firstIndexWhere(held.length, (i) => {
    const lead = sentAt(held, i) - sentAt(batch, index);
    return Math.abs(lead) <= SAME_INSTANT_SECONDS ? held.seq[i] >= batch.seq[index] : lead > 0;
  });
  return at < held.length && isSameProbe(held, at, batch, index) ? at : -1;
}

/** The probes at these rising indices; the batch itself if they are all of it. */
export function pickProbes(batch: ProbeBatch, indices: readonly number[]): ProbeBatch {
  if (indices.length === batch.length) return batch;
  const picked = allocateBatch(indices.length, batch);
  indices.forEach((from, to) => {
    picked.seq[to] = batch.seq[from];
    picked.sentSeconds[to] = batch.sentSeconds[from];
    picked.receivedSeconds[to] = batch.receivedSeconds[from];
    picked.bytes[to] = batch.bytes[from];
  });
  return picked;
}

/** Of two records of one probe, the one that saw it arrive wins, and otherwise the first. */
export function withoutRepeats(batch: ProbeBatch): ProbeBatch {
  const kept: number[] = [];
  for (let i = 0; i < batch.length; i++) {
    const last = kept.length - 1;
    if (last < 0 || !isSameProbe(batch, kept[last], batch, i)) kept.push(i);
    else if (isLost(batch.receivedSeconds[kept[last]])) kept[last] = i;
  }
  return pickProbes(batch, kept);
}
