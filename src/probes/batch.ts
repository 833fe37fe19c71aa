/** In `receivedSeconds`: the probe never arrived. Test for it with `isLost`. */
export const LOST = NaN;
/** In `receivedSeconds`: the probe arrived, but nobody knows when. */
export const UNTIMED = Infinity;

/** Whether a probe with this receive time never arrived. */
export const isLost = (receivedSeconds: number): boolean => Number.isNaN(receivedSeconds);
/** Whether a probe with this receive time has a delay: it arrived, and the time is known. */
export const isTimed = (receivedSeconds: number): boolean => Number.isFinite(receivedSeconds);

/** Whole seconds taken off the times, because a double holds epoch time only to 0.24 µs. */
export interface TimeBase {
  /** Add to a send or receive time to get the time that the input stated. */
  originSeconds: number;
  /** Add to a receive time as well. 0 unless the receiver's clock counts from another origin altogether. */
  receiverOffsetSeconds: number;
}

/** Distinct probes whose fate is known, in sending order, as columns of equal length. */
export interface ProbeBatch extends TimeBase {
  length: number;
  seq: Float64Array;
  sentSeconds: Float64Array;
  /** A time, `LOST` or `UNTIMED`. */
  receivedSeconds: Float64Array;
  /** The size that the bottleneck serves; 0 if the input does not say. */
  bytes: Uint32Array;
}

/** For times that count from 0 on one clock, as a simulation's do. */
export const ZERO_TIME_BASE: TimeBase = { originSeconds: 0, receiverOffsetSeconds: 0 };

/** Columns for so many probes, filled with zeros. */
export function allocateBatch(length: number, base: TimeBase = ZERO_TIME_BASE): ProbeBatch {
  return {
    originSeconds: base.originSeconds,
    receiverOffsetSeconds: base.receiverOffsetSeconds,
    length,
    seq: new Float64Array(length),
    sentSeconds: new Float64Array(length),
    receivedSeconds: new Float64Array(length),
    bytes: new Uint32Array(length),
  };
}

/** A view that shares the batch's memory. */
export function sliceBatch(batch: ProbeBatch, start: number, end: number = batch.length): ProbeBatch {
  const seq = batch.seq.subarray(start, end);
  return {
    originSeconds: batch.originSeconds,
    receiverOffsetSeconds: batch.receiverOffsetSeconds,
    length: seq.length,
    seq,
    sentSeconds: batch.sentSeconds.subarray(start, end),
    receivedSeconds: batch.receivedSeconds.subarray(start, end),
    bytes: batch.bytes.subarray(start, end),
  };
}

/** A copy of the batches end to end, on the first one's time base unless another is given. */
export function concatBatches(
  batches: readonly ProbeBatch[],
  base: TimeBase | undefined = batches[0],
): ProbeBatch {
  const joined = allocateBatch(
    batches.reduce((total, batch) => total + batch.length, 0),
    base,
  );
  let at = 0;
  for (const batch of batches) {
    const sentShift = batch.originSeconds - joined.originSeconds;
    const receivedShift = sentShift + batch.receiverOffsetSeconds - joined.receiverOffsetSeconds;
    joined.seq.set(batch.seq, at);
    joined.bytes.set(batch.bytes, at);
    for (let i = 0; i < batch.length; i++, at++) {
      joined.sentSeconds[at] = batch.sentSeconds[i] + sentShift;
      joined.receivedSeconds[at] = batch.receivedSeconds[i] + receivedShift;
    }
  }
  return joined;
}

/** The batch in order of send time, then of sequence number; the batch itself if it already is. */
export function inSendingOrder(batch: ProbeBatch): ProbeBatch {
  const { sentSeconds, seq } = batch;
  const compare = (a: number, b: number): number => sentSeconds[a] - sentSeconds[b] || seq[a] - seq[b];
  let ordered = 1;
  while (ordered < batch.length && compare(ordered - 1, ordered) <= 0) ordered++;
  if (ordered >= batch.length) return batch;

  const order = new Uint32Array(batch.length).map((_, index) => index).sort(compare);
  const sorted = allocateBatch(batch.length, batch);
  order.forEach((from, to) => {
    sorted.seq[to] = seq[from];
    sorted.sentSeconds[to] = sentSeconds[from];
    sorted.receivedSeconds[to] = batch.receivedSeconds[from];
    sorted.bytes[to] = batch.bytes[from];
  });
  return sorted;
}
