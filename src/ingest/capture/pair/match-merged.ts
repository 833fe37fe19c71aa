// Matches the datagrams of a flow that offload merged in either capture, or in both.
import { stepsBetween } from '../counters.js';
import { datagramsIn } from '../offload.js';
import { matchByContents } from './match-by-contents.js';
import { selectPackets, UNMATCHED, type Matching, type Track } from './track.js';

const LEAST_COUNTING_SHARE = 0.9;

/** A track with a row for each datagram. Only the first of a frame has a hash of its own. */
interface Split extends Track {
  /** Each datagram's place in its frame. */
  places: Int32Array;
}

/** The two tracks with a row for each datagram, and their matching. */
export interface Unmerged {
  sent: Track;
  arrived: Track;
  matching: Matching;
  /** Arrivals that shared their frame's timestamp, and so give no delay. */
  untimed: number;
}

function split(track: Track, segmentBytes: Int32Array): Split {
  const counts = track.payloadBytes.map((bytes, i) => datagramsIn(bytes, segmentBytes[i]));
  const frames = new Int32Array(counts.reduce((total, count) => total + count, 0));
  const places = new Int32Array(frames.length);
  for (let frame = 0, at = 0; frame < track.length; frame++) {
    for (let place = 0; place < counts[frame]; place++, at++) [frames[at], places[at]] = [frame, place];
  }
  const result = { ...selectPackets(track, frames), places };
  frames.forEach((frame, at) => {
    const size = segmentBytes[frame];
    const bytes = Math.min(size, track.payloadBytes[frame] - places[at] * size);
    result.bytes[at] += bytes - result.payloadBytes[at];
    result.payloadBytes[at] = bytes;
    result.ipIds[at] = (result.ipIds[at] + places[at]) & 0xffff;
    if (!result.numbers || places[at] === 0) return;
    result.numbers.seqs[at] = (result.numbers.seqs[at] + places[at]) % 2 ** result.numbers.seqBits;
    result.numbers.sendSeconds[at] = NaN;
  });
  return result;
}

function matchByKeys(
  sent: Track,
  arrived: Track,
  keysOf: (track: Track) => Int32Array,
): Matching | undefined {
  const keyed = (track: Track): Track => ({
    ...track,
    hashes: keysOf(track),
    ipIds: new Uint16Array(track.length),
  });
  const matching = matchByContents(keyed(sent), keyed(arrived), false);
  return matching && matching.strangers < (1 - LEAST_COUNTING_SHARE) * arrived.length ? matching : undefined;
}

/** By the protocol's own numbers, or by IPv4 identifications that count the datagrams and are not rewritten. */
function matchByCounter(sent: Track, arrived: Track, frames: Frames): Matching | undefined {
  const isNumbered = ({ numbers }: Track): boolean => numbers !== undefined && !numbers.seqs.includes(NaN);
  if (isNumbered(sent) && isNumbered(arrived)) {
    return matchByKeys(sent, arrived, ({ numbers }) => Int32Array.from(numbers?.seqs ?? []));
  }
  const { ipIds } = sent;
  const steps = ipIds.filter((id, i) => i > 0 && stepsBetween(ipIds[i - 1], id, 16) > 0).length;
  const isRewritten = frames.matching?.arrivalOf.some(
    (to, from) => to !== UNMATCHED && frames.sent.ipIds[from] !== frames.arrived.ipIds[to],
  );
  // A sender that starts each frame at 0 has one step in a frame that does not rise.
  const isCounting = steps >= sent.length - 1 - (1 - LEAST_COUNTING_SHARE) * frames.sent.length;
  return isCounting && !isRewritten
    ? matchByKeys(sent, arrived, (track) => new Int32Array(track.ipIds))
    : undefined;
}

/** The datagrams that are known by their contents are anchors, and those between two anchors are matched in order. */
function matchByOrder(sent: Split, arrived: Split): Matching | undefined {
  const keyed = (track: Split, salt: number): Track => ({
    ...track,
    hashes: track.hashes.map((hash, i) =>
      track.places[i] === 0 ? hash : Math.imul(2 * i + salt, 0x85ebca6b),
    ),
    ipIds: new Uint16Array(track.length),
  });
  const anchors = matchByContents(keyed(sent, 0), keyed(arrived, 1), true);
  if (!anchors) return undefined;
  const { arrivalOf } = anchors;
  const taken = new Set(arrivalOf);
  let [lastSource, lastArrival, strangers] = [-1, -1, 0];
  for (let source = 0; source <= sent.length; source++) {
    const arrival = source < sent.length ? arrivalOf[source] : arrived.length;
    if (arrival <= lastArrival) continue;
    if (lastSource >= 0) {
      const sources = between(lastSource, source).filter((i) => arrivalOf[i] === UNMATCHED);
      const arrivals = between(lastArrival, arrival).filter((i) => !taken.has(i));
      if (source < sent.length) strangers += Math.max(0, arrivals.length - sources.length);
      fillIn(sent, arrived, sources, arrivals, arrivalOf);
    }
    [lastSource, lastArrival] = [source, arrival];
  }
  return { ...anchors, strangers };
}

const between = (after: number, before: number): number[] =>
  Array.from({ length: before - after - 1 }, (_, i) => after + 1 + i);

function fillIn(
  sent: Split,
  arrived: Split,
  sources: number[],
  arrivals: number[],
  arrivalOf: Int32Array,
): void {
  // The first of a frame would have been an anchor, had it arrived as the first of another.
  const hasHidden = arrivals.some((arrival) => arrived.places[arrival] > 0);
  const followers = sources.filter((source) => sent.places[source] > 0);
  const possible = hasHidden || followers.length < arrivals.length ? sources : followers;
  const isOneFrame = followers.length === sources.length;
  arrivals.slice(0, possible.length).forEach((arrival, i) => {
    arrivalOf[possible[i]] = arrival;
    if (possible.length > arrivals.length && !isOneFrame) arrived.isTimed[arrival] = 0;
  });
}

/** Two tracks as they were captured, and the matching of their frames by contents, if there is one. */
export interface Frames {
  sent: Track;
  arrived: Track;
  matching: Matching | undefined;
}

/** Splits the frames into datagrams of `segmentBytes`, or of the size that the other capture shows, and matches those. */
export function matchMerged(frames: Frames, segmentBytes: number): Unmerged | undefined {
  const sentSizes = new Int32Array(frames.sent.length).fill(segmentBytes);
  const arrivedSizes = new Int32Array(frames.arrived.length).fill(segmentBytes);
  frames.matching?.arrivalOf.forEach((to, from) => {
    if (to === UNMATCHED) return;
    const sizes = [segmentBytes, frames.sent.payloadBytes[from], frames.arrived.payloadBytes[to]];
    sentSizes[from] = arrivedSizes[to] = Math.max(1, Math.min(...sizes));
  });
  const [sent, arrived] = [split(frames.sent, sentSizes), split(frames.arrived, arrivedSizes)];
  const matching = matchByCounter(sent, arrived, frames) ?? (frames.matching && matchByOrder(sent, arrived));
  if (!matching) return undefined;
  let untimed = 0;
  arrived.places.forEach((place, i) => {
    if (place === 0 && !(arrived.places[i + 1] > 0)) return;
    arrived.isTimed[i] = 0;
    untimed++;
  });
  return { sent, arrived, matching, untimed };
}
