// Two probes that queue side by side leave one probe's service time apart, which gives the rate of the moment.
// On a varying link those gaps wander: each is like the last, and unlike those of another time.
import { blockMargin, blockMeans } from '../../numerics/blocks.js';
import { countUpTo, quantileOf, sortedCopy, sortedSample, sumOf } from '../../numerics/order.js';
import { hasMemory } from '../delay/memory.js';
import { meanGapOf, type Waits } from '../delay/waits.js';
import { around } from '../figure.js';
import { fullPacketSecondsAt } from '../packet-sizes.js';
import type { Figure } from '../report.js';

/** The rate of a varying link through time. */
export interface RateCurve {
  /** When each pair left, on the send times' clock. */
  atSeconds: Float64Array;
  /** The work that the link could have done by then, in seconds at its mean rate. */
  workSeconds: Float64Array;
  meanBps: Figure;
}

/** The shares of the closest pairs that are tried in turn: the faster the link, the fewer hold no cross packet. */
const CLOSE_SHARES = [0.2, 0.08, 0.03];
/** Even at the link's fast moments, pairs sent within this share of a packet's time mostly have none between them. */
const MAX_CLOSE_PACKETS = 0.9;
/** A pair is judged among so many on each side, against the third shortest of them: two may be squeezed. */
const NEIGHBOURS = { eachSide: 4, rank: 2 };
/** The rate changes by less than this factor among neighbours, and a cross packet of any weight adds more. */
const SAME_GAP_FACTOR = 1.5;
/** If fewer of the close pairs agree with their neighbours, the shortest gaps hold cross packets too. */
const MIN_AGREEING_SHARE = 0.5;
/** If over this share of the gaps are this many times shorter than the kept ones beside them, those hold a packet. */
const UNDERCUT = { share: 0.05, factor: 4 };
/** Enough to show memory, and to give each of 16 blocks a few. */
const MIN_PAIRS = 60;
/** The link varies if the top and bottom tenths of its stretches are this factor apart; timers do less. */
const MIN_SPREAD = { share: 0.1, factor: 1.15 };
/** Small cross packets slow some pairs down, so a stretch of so many has the rate of its faster ones. */
const STRETCH = { pairs: 12, quantile: 0.8 };
/** Pairs miss some of the swings, and count no framing. */
const SYSTEMATIC_SHARE = 0.04;

function closeGapsOf(
  { length, sentSeconds, waitSeconds, bytes, typicalBytes }: Waits,
  closeSeconds: number,
): number[][] {
  const [times, gaps, sendGaps]: number[][] = [[], [], []];
  for (let i = 1; i < length; i++) {
    const sendGap = sentSeconds[i] - sentSeconds[i - 1];
    if (sendGap > closeSeconds || sendGap >= waitSeconds[i - 1] || bytes[i - 1] !== typicalBytes) continue;
    times.push(Math.max(sentSeconds[i] + waitSeconds[i], times.at(-1) ?? -Infinity));
    sendGaps.push(sendGap);
    gaps.push(sendGap + waitSeconds[i] - waitSeconds[i - 1]);
  }
  return [times, gaps, sendGaps];
}

function agreesWithNeighbours(gaps: number[], at: number): boolean {
  const [from, to] = [
    Math.max(at - NEIGHBOURS.eachSide, 0),
    Math.min(at + NEIGHBOURS.eachSide + 1, gaps.length),
  ];
  let [farShorter, notFarLonger] = [0, 0];
  for (let k = from; k < to; k++) {
    if (gaps[k] * SAME_GAP_FACTOR < gaps[at]) farShorter++;
    if (gaps[k] < gaps[at] * SAME_GAP_FACTOR) notFarLonger++;
  }
  return gaps[at] > 0 && farShorter <= NEIGHBOURS.rank && notFarLonger > NEIGHBOURS.rank;
}

/** When the pairs with nothing between them left, and the rates that they show; null if they cannot be picked out. */
function ratesOf(waits: Waits): { atSeconds: Float64Array; ratesBps: Float64Array } | null {
  for (const share of CLOSE_SHARES) {
    const closeSeconds = -Math.log(1 - share) * meanGapOf(waits);
    const [times, gaps, sendGaps] = closeGapsOf(waits, closeSeconds);
    const kept = times.map((_, k) => k).filter((k) => agreesWithNeighbours(gaps, k));
    if (kept.length < Math.max(MIN_PAIRS, MIN_AGREEING_SHARE * gaps.length)) continue;
    const ratesBps = new Float64Array(kept.map((k) => (8 * waits.typicalBytes) / gaps[k]));
    // Where cross packets are too dense to leave a gap empty, pairs just keep the distance at which they were sent.
    const unchanged = kept.filter(
      (k) => Math.abs(Math.log(gaps[k] / sendGaps[k])) < Math.log(SAME_GAP_FACTOR),
    );
    if (unchanged.length > kept.length / 2) continue;
    const undercutting = gaps.filter(
      (gap, k) => UNDERCUT.factor * gap < gaps[kept[Math.max(countUpTo(kept, k) - 1, 0)]],
    );
    if (undercutting.length > UNDERCUT.share * gaps.length) continue;
    const fastBps = quantileOf(sortedSample(ratesBps), 1 - MIN_SPREAD.share);
    if (closeSeconds > MAX_CLOSE_PACKETS * fullPacketSecondsAt(fastBps)) continue;
    return { atSeconds: new Float64Array(kept.map((k) => times[k])), ratesBps };
  }
  return null;
}

/** The rate through the waits' time, for Poisson probes; null unless it surely varies. */
export function varyingRateOf(waits: Waits): RateCurve | null {
  const rates = ratesOf(waits);
  if (!rates) return null;
  const { atSeconds, ratesBps } = rates;
  const peaksBps = Array.from({ length: Math.floor(ratesBps.length / STRETCH.pairs) }, (_, k) =>
    quantileOf(sortedCopy(ratesBps.subarray(k * STRETCH.pairs, (k + 1) * STRETCH.pairs)), STRETCH.quantile),
  );
  const sorted = sortedCopy(peaksBps);
  const isSpread =
    quantileOf(sorted, 1 - MIN_SPREAD.share) > MIN_SPREAD.factor * quantileOf(sorted, MIN_SPREAD.share);
  if (!isSpread || !hasMemory(atSeconds, ratesBps.map(Math.log), 0)) return null;

  // Idle time between two loads has no pairs, and must not weigh in the mean.
  const steps = atSeconds.subarray(1).map((seconds, k) => seconds - atSeconds[k]);
  const longestSeconds = quantileOf(sortedCopy(steps), 1 - 1 / MIN_PAIRS);
  const spans = steps.map((seconds) => Math.min(seconds, longestSeconds));
  const between = steps.map((_, k) => (ratesBps[k] + ratesBps[k + 1]) / 2);
  const meanBps = sumOf(spans.map((seconds, k) => seconds * between[k])) / sumOf(spans);
  const workSeconds = new Float64Array(atSeconds.length);
  steps.forEach((seconds, k) => (workSeconds[k + 1] = workSeconds[k] + (seconds * between[k]) / meanBps));
  // The mean is of this very trace, so only the swings between two pairs are unseen.
  const marginBps = blockMargin(blockMeans(steps.map((_, k) => Math.abs(ratesBps[k + 1] - ratesBps[k]))));
  return { atSeconds, workSeconds, meanBps: around(meanBps, marginBps + SYSTEMATIC_SHARE * meanBps) };
}

function workBy({ atSeconds, workSeconds }: RateCurve, seconds: number): number {
  const k = Math.min(Math.max(countUpTo(atSeconds, seconds), 1), atSeconds.length - 1);
  const spanSeconds = atSeconds[k] - atSeconds[k - 1];
  const speed = spanSeconds > 0 ? (workSeconds[k] - workSeconds[k - 1]) / spanSeconds : 1;
  return workSeconds[k - 1] + speed * (seconds - atSeconds[k - 1]);
}

/** What stood ahead of each probe, in seconds at the mean rate. Unlike the wait, it has a level ceiling. */
export function backlogsOf({ sentSeconds, waitSeconds }: Waits, curve: RateCurve): Float64Array {
  return sentSeconds.map((seconds, i) => workBy(curve, seconds + waitSeconds[i]) - workBy(curve, seconds));
}
