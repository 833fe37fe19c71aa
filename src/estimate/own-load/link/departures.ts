// How the load left the queue, and the steps between departures in which the link cannot have been idle.
import { sampleWhere } from '../../../numerics/order.js';
import { leftAt, type Load } from '../load.js';

/** The timed packets in the order they left, as columns. Step `k` runs from departure `k − 1` to departure `k`. */
export interface Departures {
  length: number;
  /** Each one's place in the load. */
  index: Uint32Array;
  leftSeconds: Float64Array;
  sentSeconds: Float64Array;
  /** The load's bytes delivered in step `k`: this packet's, and those of the untimed ones just before it. */
  bytes: Float64Array;
  /** 1 if a packet of the load was waiting all through step `k`. */
  busy: Uint8Array;
}

/** The timed packets that left in turn. In one queue, any other was merely reported late. */
export function inTurn(load: Load): Uint32Array {
  const index = new Uint32Array(load.length);
  let [at, nextSeconds] = [load.length, Infinity];
  for (let i = load.length - 1; i >= 0; i--) {
    if (!(leftAt(load, i) <= nextSeconds)) continue;
    nextSeconds = leftAt(load, i);
    index[--at] = i;
  }
  return index.subarray(at);
}

function everyTimed(load: Load): Uint32Array {
  const index = new Uint32Array(load.length);
  let count = 0;
  for (let i = 0; i < load.length; i++) if (load.waitSeconds[i] >= 0) index[count++] = i;
  return index.subarray(0, count);
}

/** `isInterleaved`: the load's connections have a queue each, so packets do leave out of turn. */
export function departuresOf(load: Load, isInterleaved: boolean): Departures {
  const index = isInterleaved ? everyTimed(load) : inTurn(load);
  const credit = new Float64Array(load.length);
  for (let k = 0, i = 0; k < index.length; k++)
    for (; i <= index[k]; i++) if (!load.lost[i]) credit[index[k]] += load.bytes[i];
  if (isInterleaved) index.sort((a, b) => leftAt(load, a) - leftAt(load, b));

  const { length } = index;
  const [leftSeconds, sentSeconds, bytes] = [0, 0, 0].map(() => new Float64Array(length));
  const busy = new Uint8Array(length);
  for (let k = length - 1, earliestSeconds = Infinity; k >= 0; k--) {
    leftSeconds[k] = leftAt(load, index[k]);
    sentSeconds[k] = load.sentSeconds[index[k]];
    bytes[k] = credit[index[k]];
    earliestSeconds = Math.min(earliestSeconds, sentSeconds[k]);
    busy[k] = Number(k > 0 && earliestSeconds + load.noiseSeconds < leftAt(load, index[k - 1]));
  }
  // A busy spell often opens in mid-burst, and the rest of that burst would count as served in no time.
  for (let k = 1, openedSeconds = leftSeconds[0]; k < length; k++) {
    if (!busy[k]) openedSeconds = leftSeconds[k];
    else if (leftSeconds[k] - openedSeconds < load.noiseSeconds) busy[k] = 0;
  }
  return { length, index, leftSeconds, sentSeconds, bytes, busy };
}

/** Some busy steps taken together. */
export interface Span {
  bytes: number;
  /** The time that they took to leave. */
  leftSeconds: number;
  /** The time that they took to be sent. Other traffic got in between them for that long. */
  sentSeconds: number;
}

/** The busy steps, pooled in order into spans that each took at least `seconds` and `bytes`; a remainder is dropped. */
export function busySpans(departures: Departures, seconds: number, bytes: number): Span[] {
  const spans: Span[] = [];
  let span: Span = { bytes: 0, leftSeconds: 0, sentSeconds: 0 };
  for (let k = 1; k < departures.length; k++) {
    if (!departures.busy[k]) continue;
    span.bytes += departures.bytes[k];
    span.leftSeconds += departures.leftSeconds[k] - departures.leftSeconds[k - 1];
    span.sentSeconds += departures.sentSeconds[k] - departures.sentSeconds[k - 1];
    if (span.leftSeconds < seconds || span.bytes < bytes) continue;
    spans.push(span);
    span = { bytes: 0, leftSeconds: 0, sentSeconds: 0 };
  }
  return spans;
}

/** The sum of the spans. */
export function totalOf(spans: readonly Span[]): Span {
  const total: Span = { bytes: 0, leftSeconds: 0, sentSeconds: 0 };
  for (const span of spans) {
    total.bytes += span.bytes;
    total.leftSeconds += span.leftSeconds;
    total.sentSeconds += span.sentSeconds;
  }
  return total;
}

/** Enough single steps for a peak of 5 % to hold hundreds, at a fixed cost. */
export const MOST_STEPS = 8000;

/** One busy step. */
export interface Step extends Span {
  /** The place in the load of the packet that ends it. */
  packet: number;
  /** How long that packet had been waiting when the step began. */
  aheadSeconds: number;
}

/** An even sample of the busy steps. */
export function busySteps(departures: Departures): Step[] {
  const { length, busy, bytes, leftSeconds, sentSeconds, index } = departures;
  return sampleWhere(1, length, (k) => busy[k] === 1, MOST_STEPS).map((k) => ({
    bytes: bytes[k],
    leftSeconds: leftSeconds[k] - leftSeconds[k - 1],
    sentSeconds: sentSeconds[k] - sentSeconds[k - 1],
    packet: index[k],
    aheadSeconds: leftSeconds[k - 1] - sentSeconds[k],
  }));
}
