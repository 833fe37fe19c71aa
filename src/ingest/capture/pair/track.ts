/** One flow's packets as one capture saw them, in order of time. */
export interface Track {
  length: number;
  seconds: Float64Array;
  bytes: Int32Array;
  ipIds: Uint16Array;
  /** 0 where `seconds` is only that of the packet before. */
  isTimed: Uint8Array;
  hashes: Int32Array;
  payloadBytes: Int32Array;
  /** Where the protocol is known. */
  numbers?: Numbers;
}

/** What the sender wrote in each packet; NaN in those of another protocol or stream. */
export interface Numbers {
  seqBits: number;
  seqs: Float64Array;
  /** From an origin of the sender's; NaN for RTP. */
  sendSeconds: Float64Array;
}

/** In place of an index: the packet is not in the other track. */
export const UNMATCHED = -1;

/** Which packet of the second track each packet of the first became. */
export interface Matching {
  method: 'contents' | 'timing' | 'count';
  /** An index into the second track, or `UNMATCHED`. */
  arrivalOf: Int32Array;
  duplicates: number;
  /** Packets of the second track, between its first match and its last, that match nothing. */
  strangers: number;
}

const DISTINCTNESS_SAMPLE = 1000;

/** The indices below `length` that pass a test, or all of them. */
export function indicesWhere(length: number, isChosen: (index: number) => boolean = () => true): Int32Array {
  const chosen = new Int32Array(length);
  let count = 0;
  for (let index = 0; index < length; index++) if (isChosen(index)) chosen[count++] = index;
  return chosen.subarray(0, count);
}

/** A track of the packets at these indices, which may repeat. */
export function selectPackets(track: Track, chosen: Int32Array): Track {
  const pick = (column: ArrayLike<number>): Int32Array => chosen.map((index) => column[index]);
  const pickReal = (column: Float64Array): Float64Array =>
    new Float64Array(chosen.length).map((_, i) => column[chosen[i]]);
  const { numbers } = track;
  return {
    length: chosen.length,
    seconds: pickReal(track.seconds),
    bytes: pick(track.bytes),
    ipIds: new Uint16Array(pick(track.ipIds)),
    isTimed: new Uint8Array(pick(track.isTimed)),
    hashes: pick(track.hashes),
    payloadBytes: pick(track.payloadBytes),
    numbers: numbers && {
      ...numbers,
      seqs: pickReal(numbers.seqs),
      sendSeconds: pickReal(numbers.sendSeconds),
    },
  };
}

/** The track sorted by time; the track itself if it already is. */
export function inTimeOrder(track: Track): Track {
  const { seconds } = track;
  if (seconds.every((time, i) => i === 0 || time >= seconds[i - 1])) return track;
  const order = indicesWhere(track.length).sort((a, b) => seconds[a] - seconds[b] || a - b);
  return selectPackets(track, order);
}

/** The payload hashes with the IPv4 identification mixed in, which tells apart packets of the same payload. */
export function hashesWithIpIds({ hashes, ipIds }: Track): Int32Array {
  return hashes.map((hash, i) => hash ^ Math.imul(ipIds[i], 0x85ebca6b));
}

/** Different keys as a share of all, over a stretch from the middle; 0 if they are all the same. */
export function distinctShare(keys: Int32Array): number {
  const start = Math.max(0, (keys.length - DISTINCTNESS_SAMPLE) >> 1);
  const sample = keys.subarray(start, start + DISTINCTNESS_SAMPLE);
  const { size } = new Set(sample);
  return size === 1 && sample.length > 1 ? 0 : size / sample.length;
}

/** Each packet may show on a virtual device, a bridge, a VLAN and a network card, and seldom on more. */
export const areDistinctButForCopies = (keys: Int32Array): boolean => distinctShare(keys) >= 1 / 5;

/** At most `count` indices, spread evenly over `length`. */
export function spreadIndices(length: number, count: number): number[] {
  const taken = Math.min(length, count);
  return Array.from({ length: taken }, (_, i) => Math.floor((i * length) / taken));
}

/** The first place from `start` to `end` where `isPast` holds, given that it holds from there on. */
export function firstPast(start: number, end: number, isPast: (place: number) => boolean): number {
  while (start < end) {
    const middle = (start + end) >>> 1;
    if (isPast(middle)) end = middle;
    else start = middle + 1;
  }
  return start;
}
