import { stepsBetween } from '../counters.js';
import { ETHERNET_PAYLOAD_BYTES, isMergedSize, segmentBytesOf, UNSPLITTABLE } from '../offload.js';
import { UNMATCHED, type Matching, type Track } from './track.js';

/** A common factor below this could be chance. */
const LEAST_FACTOR_BYTES = 500;

const largestOf = (sizes: Int32Array): number => sizes.reduce((most, bytes) => Math.max(most, bytes), 0);
const commonFactor = (a: number, b: number): number => (b === 0 ? a : commonFactor(b, a % b));

function byCounter({ payloadBytes }: Track, counter: Float64Array | Int32Array, bits: number): number {
  const steps = new Int32Array(counter.length - 1).map((_, i) =>
    stepsBetween(counter[i], counter[i + 1], bits),
  );
  // The gaps among one stream's numbers say nothing of the frames of the others.
  return counter.includes(NaN) ? 0 : segmentBytesOf({ payloadBytes, steps });
}

const bySeqs = (track: Track): number =>
  track.numbers ? byCounter(track, track.numbers.seqs, track.numbers.seqBits) : 0;

/** Two flows that take turns at one counter would pass for pairs, so frames that are all of one size prove nothing. */
function byIpIds(track: Track): number {
  const largest = largestOf(track.payloadBytes);
  const isVaried = track.payloadBytes.some((bytes) => bytes > ETHERNET_PAYLOAD_BYTES && bytes < largest);
  return isVaried ? Math.max(0, byCounter(track, new Int32Array(track.ipIds), 16)) : 0;
}

/** Whether frames that start alike differ in size, or, where none could be matched, the largest frames do. */
function differInSize(sent: Track, arrived: Track, matching: Matching | undefined): boolean {
  if (matching) {
    return matching.arrivalOf.some(
      (to, from) => to !== UNMATCHED && isMergedSize(sent.payloadBytes[from], arrived.payloadBytes[to]),
    );
  }
  const largest = [largestOf(sent.payloadBytes), largestOf(arrived.payloadBytes)];
  return Math.max(...largest) > ETHERNET_PAYLOAD_BYTES && isMergedSize(largest[0], largest[1]);
}

/** Only one capture is merged, and the other shows the size; or both are, into multiples of it. */
function bySizes(sent: Track, arrived: Track): number {
  const unmerged = Math.min(largestOf(sent.payloadBytes), largestOf(arrived.payloadBytes));
  if (unmerged <= ETHERNET_PAYLOAD_BYTES) return unmerged || UNSPLITTABLE;
  const sizes = Int32Array.from(new Set([...sent.payloadBytes, ...arrived.payloadBytes]));
  const oversize = sizes.filter((bytes) => bytes > ETHERNET_PAYLOAD_BYTES);
  const factor = oversize.reduce(commonFactor);
  if (factor >= LEAST_FACTOR_BYTES) return factor;
  // Some frames end with a shorter datagram.
  const singles = sizes.filter((bytes) => bytes >= LEAST_FACTOR_BYTES && bytes <= ETHERNET_PAYLOAD_BYTES);
  const dividing = singles.filter((size) => oversize.filter((bytes) => bytes % size === 0).length >= 3);
  return largestOf(dividing) || UNSPLITTABLE;
}

/** As `segmentBytesOf`, from what two captures of a flow show together. `matching` is of their frames as they are. */
export function segmentBytesBetween(sent: Track, arrived: Track, matching: Matching | undefined): number {
  const atSender = bySeqs(sent) || byIpIds(sent);
  if (atSender > 0) return atSender;
  if (!differInSize(sent, arrived, matching)) return atSender;
  const atReceiver = bySizes(sent, arrived);
  return atReceiver > 0 ? atReceiver : bySeqs(arrived) || UNSPLITTABLE;
}
