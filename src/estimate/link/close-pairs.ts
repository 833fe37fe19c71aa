// Now and then `probe` sends two large probes back to back. A busy link lets them out one service time apart.
import { quantileOf, sortedSample } from '../../numerics/order.js';
import { isLost, isTimed, type ProbeBatch } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { estimated, unknown } from '../figure.js';
import { probesWhere } from '../probes-where.js';
import type { Figure } from '../report.js';
import { BusyMoments } from './busy-moments.js';

/** The close pairs of a flow. */
export interface ClosePairs {
  /** Their probes in sending order, with any whose partner is missing from the input. */
  probes: ProbeBatch;
  /** What they offered the path, over the flow's whole time. */
  loadBps: number;
}

/** What marks pairs in a bare table, where media and transfers also have packets of several sizes. */
const MARKS = {
  smallestBytes: 1200,
  leastSizeRatio: 2,
  /** `probe` makes 4 % of its probes pairs; a short window may hold more. */
  mostShare: 0.15,
  /** The same pair over IPv4 and IPv6, as when a daemon's sender has changed. */
  sizeSpreadBytes: 20,
  longestSendGapSeconds: 0.002,
  /** The rest lost a partner to the window's edge or to an outage, or the sender stalled between the two. */
  leastPairedShare: 0.75,
};
/** The fewest whose median has a 95 % interval that leaves out the two extremes. */
const FEWEST_PAIRS = 9;
/** Its half width is a share of the gap, and at least the usual lateness of a shaper's timer. */
const PEAK = { halfWidthShare: 0.1, leastHalfWidthSeconds: 15e-6, leastShare: 0.6 };
// Interrupt coalescing, and the Ethernet behind a radio that sends in bursts, make gaps this short by themselves.
const SHORTEST_GAP_SECONDS = 30e-6;
// Pairs that came in nearly as far apart as they left were not spaced by the link.
const MOST_SEND_GAP_SHARE = 0.75;
/** Links differ in which framing bytes they count, and a shaper's timer is late more often than early. */
const SYSTEMATIC_SHARE = 0.015;

const follows = ({ seq, sentSeconds }: ProbeBatch, i: number): boolean =>
  seq[i + 1] === seq[i] + 1 && sentSeconds[i + 1] - sentSeconds[i] < MARKS.longestSendGapSeconds;

/** Whether these probes are of one size and come in twos: neither alone nor in longer trains. */
function comeInTwos(large: ProbeBatch): boolean {
  let paired = 0;
  for (let i = 0; i < large.length; i++) {
    if (Math.abs(large.bytes[i] - large.bytes[0]) > MARKS.sizeSpreadBytes) return false;
    if (follows(large, i) && !follows(large, i - 1) && !follows(large, i + 1)) paired += 2;
  }
  return paired > 0 && paired >= MARKS.leastPairedShare * (large.length - 2);
}

/**
 * Parts a flow in sending order into its pairs and the rest, which alone are a random sample of the path. It goes by
 * sizes, numbers and send times only, so a saved table splits as the live run did. Without pairs, the flow is returned.
 */
export function splitClosePairs(flow: ProbeFlow): { flow: ProbeFlow; pairs: ClosePairs | null } {
  const { probes, traits } = flow;
  const { length, bytes, sentSeconds } = probes;
  const none = { flow, pairs: null };
  if (traits.load || traits.sendTimes !== 'measured' || traits.delay !== 'one-way') return none;
  let [largeCount, largeBytes, largestOther] = [0, 0, 0];
  for (let i = 0; i < length; i++) {
    if (bytes[i] >= MARKS.smallestBytes) {
      largeCount++;
      largeBytes += bytes[i];
    } else if (bytes[i] > largestOther) largestOther = bytes[i];
  }
  if (largeCount === 0 || largeCount > MARKS.mostShare * length) return none;
  if (MARKS.leastSizeRatio * largestOther > largeBytes / largeCount) return none;
  const large = probesWhere(probes, (i) => bytes[i] >= MARKS.smallestBytes);
  if (!comeInTwos(large)) return none;
  return {
    flow: { ...flow, probes: probesWhere(probes, (i) => bytes[i] < MARKS.smallestBytes) },
    pairs: { probes: large, loadBps: (8 * largeBytes) / (sentSeconds[length - 1] - sentSeconds[0]) },
  };
}

/** The gaps in which the pairs arrived, in order of size; only of those that a queue held and then spaced out. */
function queuedGapsOf(pairs: ProbeBatch, others: ProbeBatch): Float64Array {
  const { length, sentSeconds, receivedSeconds } = pairs;
  const moments = new BusyMoments(others);
  const gaps: number[] = [];
  for (let i = 0; i + 1 < length; i++) {
    const gapSeconds = receivedSeconds[i + 1] - receivedSeconds[i];
    if (!follows(pairs, i) || !isTimed(gapSeconds)) continue;
    if (moments.wasQueued(sentSeconds[i], receivedSeconds[i], gapSeconds)) gaps.push(gapSeconds);
  }
  return sortedSample(gaps);
}

function usualSendGapOf(pairs: ProbeBatch): number {
  const { sentSeconds } = pairs;
  const gaps = Array.from(sentSeconds, (sent, i) => (follows(pairs, i) ? sentSeconds[i + 1] - sent : NaN));
  return quantileOf(sortedSample(gaps.filter(Number.isFinite)), 0.5);
}

/**
 * The bottleneck's rate: a pair's bits over the usual gap in which the pairs arrive. Frames of 1242 bytes that arrive
 * 497 µs apart make 20 Mbit/s. Only queued pairs count, since an idle shaper lets both through on its saved tokens.
 * `flow` holds the other probes, as `splitClosePairs` returns it.
 */
export function pairCapacityOf({ probes }: ClosePairs, flow: ProbeFlow): Figure {
  const advice = 'Give the capacity with --capacity';
  const gaps = queuedGapsOf(probes, flow.probes);
  if (gaps.length < FEWEST_PAIRS) {
    const lost = probes.receivedSeconds.filter(isLost).length;
    return unknown(
      lost > probes.length / 3
        ? `Too few close pairs arrived whole to show the link's rate. ${advice}.`
        : `Too few close pairs met a queue to show the link's rate. ${advice}, or probe while the link is loaded.`,
    );
  }
  const middleSeconds = quantileOf(gaps, 0.5);
  if (middleSeconds < Math.max(SHORTEST_GAP_SECONDS, usualSendGapOf(probes) / MOST_SEND_GAP_SHARE)) {
    return unknown(`The link is too fast for close pairs to time, or it sends in bursts. ${advice}.`);
  }
  // Above the peak, another packet came between the two; below it, the first was held up after the link.
  const halfWidthSeconds = Math.max(PEAK.halfWidthShare * middleSeconds, PEAK.leastHalfWidthSeconds);
  const peak = gaps.filter((gap) => Math.abs(gap - middleSeconds) <= halfWidthSeconds);
  if (peak.length < PEAK.leastShare * gaps.length) {
    return unknown(
      `The close pairs arrived at uneven gaps: the link's rate varies, or the timestamps are rough. ${advice}.`,
    );
  }
  // The count of n values below their true median is binomial, so within √n of n / 2 with 95 % confidence.
  const reach = 1 / Math.sqrt(peak.length);
  const rateAt = (share: number): number => (8 * probes.bytes[0]) / quantileOf(peak, share);
  return estimated(
    rateAt(0.5),
    (1 - SYSTEMATIC_SHARE) * rateAt(0.5 + reach),
    (1 + SYSTEMATIC_SHARE) * rateAt(0.5 - reach),
  );
}
