import { KeyIndex } from './key-index.js';
import {
  areDistinctButForCopies,
  distinctShare,
  hashesWithIpIds,
  indicesWhere,
  selectPackets,
  spreadIndices,
  UNMATCHED,
  type Matching,
  type Track,
} from './track.js';

const DISTINCT_SHARE = 0.75;
const MOST_COPY_SECONDS = 0.25;
/** The most that the delay can change from one arrival to the next, unless a clock was set. */
const MOST_STEP_SECONDS = 10;
const OFFSET_VOTERS = 64;
const OFFSET_CLUSTER_SECONDS = 1;

/** Leaves out the second sightings that `tcpdump -i any` makes, where packets can be told apart at all. */
export function withoutCopies(track: Track): Track {
  const keys = hashesWithIpIds(track);
  if (!areDistinctButForCopies(keys)) return track;
  const { seconds } = track;
  const index = new KeyIndex(keys, seconds);
  const isCopy = (i: number): boolean =>
    !index.isSurelyFirst(i) &&
    index
      .around(keys[i], seconds[i])
      .some((other) => other < i && seconds[i] - seconds[other] < MOST_COPY_SECONDS);
  const originals = indicesWhere(track.length, (i) => !isCopy(i));
  return originals.length === track.length ? track : selectPackets(track, originals);
}

const countMatched = ({ arrivalOf }: Matching): number =>
  arrivalOf.reduce((count, arrival) => count + Number(arrival !== UNMATCHED), 0);

/**
 * Matches packets by payload and IPv4 identification, or by payload alone where something on the way rewrites
 * the identification. Nothing, if neither tells the packets apart.
 */
export function matchByContents(sent: Track, arrived: Track, isHashTelling: boolean): Matching | undefined {
  const keys = hashesWithIpIds(sent);
  if (distinctShare(keys) < DISTINCT_SHARE) return undefined;
  const isPayloadDistinct = distinctShare(sent.hashes) >= DISTINCT_SHARE;
  const mayStep = isPayloadDistinct && isHashTelling;
  const strict = follow(sent, keys, arrived, hashesWithIpIds(arrived), mayStep);
  const matched = countMatched(strict);
  if (matched + strict.duplicates === arrived.length) return strict;
  if (!isPayloadDistinct) return matched > strict.strangers ? strict : undefined;
  const loose = follow(sent, sent.hashes, arrived, arrived.hashes, mayStep);
  return countMatched(loose) > matched ? loose : strict;
}

/** Gives each arrival to the packet with its key that was sent nearest to when the last delay suggests. */
function follow(
  sent: Track,
  sentKeys: Int32Array,
  arrived: Track,
  keys: Int32Array,
  mayStep: boolean,
): Matching {
  const index = new KeyIndex(sentKeys, sent.seconds);
  const arrivalOf = new Int32Array(sent.length).fill(UNMATCHED);
  let delaySeconds = voteOnOffset(index, sent, arrived, keys);
  let [duplicates, accepted, firstAccepted, lastAccepted] = [0, 0, -1, -1];
  const accept = (source: number, arrival: number): void => {
    if (arrivalOf[source] === UNMATCHED) arrivalOf[source] = arrival;
    else duplicates++;
    if (accepted++ === 0) firstAccepted = arrival;
    lastAccepted = arrival;
  };

  let outlier: { source: number; arrival: number; seconds: number } | undefined;
  for (let arrival = 0; arrival < arrived.length; arrival++) {
    const source = index.nearest(keys[arrival], arrived.seconds[arrival] - delaySeconds);
    if (source === UNMATCHED) continue;
    const seconds = arrived.seconds[arrival] - sent.seconds[source];
    if (Math.abs(seconds - delaySeconds) > MOST_STEP_SECONDS) {
      // One far-off match may be chance. Two in a row that agree are a step of a clock.
      if (!mayStep || !outlier || Math.abs(seconds - outlier.seconds) > MOST_STEP_SECONDS) {
        outlier = { source, arrival, seconds };
        continue;
      }
      accept(outlier.source, outlier.arrival);
    }
    accept(source, arrival);
    delaySeconds = seconds;
    outlier = undefined;
  }
  const strangers = accepted === 0 ? 0 : lastAccepted - firstAccepted + 1 - accepted;
  return { method: 'contents', arrivalOf, duplicates, strangers };
}

/** The delay plus clock offset that most arrivals agree on. Where a counter wraps, near ties go to the least. */
function voteOnOffset(index: KeyIndex, sent: Track, arrived: Track, keys: Int32Array): number {
  const offsets = spreadIndices(arrived.length, OFFSET_VOTERS)
    .flatMap((arrival) => {
      const seconds = arrived.seconds[arrival];
      return index.around(keys[arrival], seconds).map((source) => seconds - sent.seconds[source]);
    })
    .sort((a, b) => a - b);
  let end = 0;
  const votes = offsets.map((offset, start) => {
    while (offsets[end] <= offset + OFFSET_CLUSTER_SECONDS) end++;
    return end - start;
  });
  const needed = 0.8 * Math.max(...votes);
  const leaders = offsets.filter((_, i) => votes[i] >= needed);
  return leaders.reduce(
    (best, offset) => (Math.abs(offset) < Math.abs(best) ? offset : best),
    leaders[0] ?? 0,
  );
}
