// A host's capture sees packets as they leave its queue, so what that queue drops is a gap in the sender's own file.
import { stepsBetween } from '../counters.js';
import type { Allowance } from '../limits.js';
import { EchoGaps } from '../protocols/echo-gaps.js';
import { isPossibleGap } from '../protocols/sighting.js';
import { KeyIndex } from './key-index.js';
import type { Passage } from './passage.js';
import { indicesWhere, UNMATCHED, type Numbers, type Track } from './track.js';

/** How far from its gap a packet may be found, and still be the one that is missing there. */
const NEAR_SECONDS = 30;
/** A longer gap that other packets of the route fill in number is a stream that went on under another SSRC. */
const LONGEST_UNQUESTIONED_GAP = 10;

/** The packets on either side of a gap, and how many numbers it lacks. */
interface Gap {
  before: number;
  after: number;
  gap: number;
}

function finderOf({ seconds, numbers }: Track): (seq: number, nearSeconds: number) => boolean {
  const index = numbers && new KeyIndex(Int32Array.from(numbers.seqs), seconds);
  return (seq, nearSeconds) => {
    const found = index?.nearest(seq | 0, nearSeconds) ?? UNMATCHED;
    return found !== UNMATCHED && Math.abs(seconds[found] - nearSeconds) < NEAR_SECONDS;
  };
}

/** The gaps that the sender had time to fill. */
function gapsOf({ length, seconds }: Track, { seqs, seqBits }: Numbers): Gap[] {
  const perSecond = length / Math.max(seconds[length - 1] - seconds[0], 0.1);
  const gaps = [];
  for (let after = 0, before = -1, others = 0; after < length; after++) {
    if (Number.isNaN(seqs[after])) {
      others++;
      continue;
    }
    const gap = before < 0 ? 0 : stepsBetween(seqs[before], seqs[after], seqBits) - 1;
    // An overtaken packet leaves the highest number as it is, whereas a restart does not.
    if (gap < 0 && isPossibleGap(-gap, 0, 0)) continue;
    const isFilled = gap > LONGEST_UNQUESTIONED_GAP && others >= gap;
    if (gap > 0 && !isFilled && isPossibleGap(gap, perSecond, seconds[after] - seconds[before]))
      gaps.push({ before, after, gap });
    [before, others] = [after, 0];
  }
  return gaps;
}

function echoGapsOf({ seconds }: Track, { seqs }: Numbers): Gap[] {
  const counter = new EchoGaps();
  const own = Array.from(indicesWhere(seqs.length, (i) => !Number.isNaN(seqs[i])));
  return own
    .map((after, i) => ({ before: own[i - 1], after, gap: counter.before(seqs[after], seconds[after]) }))
    .filter(({ gap }) => gap > 0);
}

/** How many packets were lost ahead of the first capture, by the index of the packet that it saw after them. */
export function earlierLossesOf(passage: Passage, allowance: Allowance): Map<number, number> {
  const { sent, arrived, from } = passage;
  const losses = new Map<number, number>();
  const { numbers } = sent;
  const [{ kind, route }] = from.legs;
  const gaps = numbers ? (kind.name === 'ping' ? echoGapsOf : gapsOf)(sent, numbers) : [];
  if (!numbers || gaps.length === 0) return losses;
  const hasOtherRoute =
    kind.name === 'rtp' &&
    from.store
      .legs()
      .some((leg) => leg.route !== route && leg.kind.name === 'rtp' && leg.kind.ssrc === kind.ssrc);
  const [wasSent, hasArrived] = [finderOf(sent), finderOf(arrived)];
  const { usualDelaySeconds } = passage;
  for (const { before, after, gap } of gaps) {
    const seconds = sent.seconds[after];
    if (hasOtherRoute && gap > LONGEST_UNQUESTIONED_GAP) continue;
    if (from.capture.timeline.isInHole((sent.seconds[before] + seconds) / 2) || !allowance.addGap(gap))
      continue;
    let lost = 0;
    for (let i = 1; i <= gap; i++) {
      const seq = (numbers.seqs[before] + i) % 2 ** numbers.seqBits;
      if (!wasSent(seq, seconds) && !hasArrived(seq, seconds + usualDelaySeconds)) lost++;
    }
    if (lost > 0) losses.set(after, lost);
  }
  return losses;
}

/** The send times in the packets, moved to the capture's clock; nothing if some packets have none. */
export function writtenSendSeconds({ seconds, numbers }: Track): Float64Array | undefined {
  if (!numbers || numbers.sendSeconds.includes(NaN)) return undefined;
  const shift = numbers.sendSeconds.reduce(
    (least, written, i) => Math.min(least, seconds[i] - written),
    Infinity,
  );
  return numbers.sendSeconds.map((written) => written + shift);
}
