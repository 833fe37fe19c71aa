import { Note } from '../ledger.js';
import type { Stream } from '../path.js';
import { MOST_COPIES } from '../sender/outstanding.js';
import type { Partner, Side } from './partners.js';

/** In place of a row of the receiver's: no copy of these bytes is in its capture, or only another copy is. */
export const [NO_COPY, OTHER_COPY] = [-1, -2];

/** A stream's rows in order of their last bytes, counted from `firstSeq` without wrapping. */
function byLastByte(side: Side, stream: Stream, firstSeq: number): { rows: number[]; ends: number[] } {
  const rows = (side.rowsOf.get(stream) ?? []).filter((at) => !side.row.moveTo(at).has(Note.unseen));
  let position = 0;
  const ends = rows.map((at) => {
    const { seq, dataBytes } = side.row.moveTo(at);
    position += (seq - firstSeq - position) | 0;
    return position + dataBytes;
  });
  const order = rows.map((_, index) => index).sort((a, b) => ends[a] - ends[b]);
  return { rows: order.map((index) => rows[index]), ends: order.map((index) => ends[index]) };
}

/**
 * Writes, for each row of `stream` that the sender's capture saw, the receiver's row that holds its last byte.
 * Offload may have cut the bytes differently at the two ends. Copies of the same bytes are told apart by their TCP
 * timestamps, and failing that by which has a delay more like the segment's before.
 */
export function matchSegments(
  from: Side,
  stream: Stream,
  to: Side,
  partner: Partner,
  arrivalOf: Int32Array,
): void {
  const sent = byLastByte(from, stream, stream.firstSeq);
  const arrived = byLastByte(to, partner.stream, stream.firstSeq + partner.seqShift);
  const isStamped = stream.hasStamps && partner.stream.hasStamps;
  const longestBytes = arrived.rows.reduce((most, at) => Math.max(most, to.row.moveTo(at).dataBytes), 0);
  let [next, lastDelaySeconds] = [0, NaN];

  /** The copy from `first` to `end` that this arrival is; -1 if none is left. */
  const copyThatIs = (arrival: number, first: number, end: number): number => {
    const { seconds, stamp } = to.row.moveTo(arrival);
    let [best, leastError] = [-1, Infinity];
    for (let i = Math.max(first, end - MOST_COPIES); i < end; i++) {
      const copy = from.row.moveTo(sent.rows[i]);
      if (arrivalOf[copy.row] >= 0 || (isStamped && copy.stamp !== stamp)) continue;
      const error = Math.abs(seconds - copy.seconds - lastDelaySeconds) || 0;
      if (error <= leastError) [best, leastError] = [copy.row, error];
    }
    return best;
  };

  for (let first = 0, end = 0; first < sent.rows.length; first = end) {
    const lastByte = sent.ends[first];
    while (sent.ends[end] === lastByte) end++;
    while (arrived.ends[next] < lastByte) next++;
    let hasArrived = false;
    for (let i = next; i < next + MOST_COPIES && arrived.ends[i] < lastByte + longestBytes; i++) {
      const arrival = arrived.rows[i];
      if (arrived.ends[i] - to.row.moveTo(arrival).dataBytes >= lastByte) continue;
      const copy = copyThatIs(arrival, first, end);
      if (copy < 0) continue;
      arrivalOf[copy] = arrival;
      hasArrived = true;
      if (end - first === 1) lastDelaySeconds = to.row.seconds - from.row.moveTo(copy).seconds;
    }
    for (let i = first; hasArrived && i < end; i++) {
      if (arrivalOf[sent.rows[i]] === NO_COPY) arrivalOf[sent.rows[i]] = OTHER_COPY;
    }
  }
}
