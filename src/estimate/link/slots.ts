// A slotted link sends in bursts and then pauses. So probes leave side by side or a whole pause apart, and
// the long gaps are not made of whole packets.
import { FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import { countUpTo, medianOf, quantileOf, selected, sortedCopy } from '../../numerics/order.js';
import { PEAK_REACH, type BusyGaps } from './busy-gaps.js';
import { areWholePackets } from './whole-packets.js';

/** `bunched`: a burst arrives all at once. `paced`: it arrives at the rate at which it was sent. */
export type Bursts = 'bunched' | 'paced';

/** Enough gaps of each kind, in a burst and between two, to judge their spread. */
const MIN_GAPS = 30;
/** At least this share of the busy pairs share a burst. */
const MIN_BURST_SHARE = 0.1;
/** Up to so many probes' service times, a gap holds only other probes and acknowledgements. */
const BURST_GAP_FACTOR = 4;
/** The pause is the length that all but this share of the longer gaps exceed. */
const SHORT_SHARE = 0.05;
/** The shortest slot of a radio; receivers that take packets in batches pause for less. */
export const MIN_PAUSE_SECONDS = 4e-4;
/** Gaps that never hold fewer full packets than this are no queue's; the burst's rate is not the link's. */
const BUNCHED_PACKETS = 16;
/** A gap recurs if this share of the others lie within this share of a packet of it. Pauses scatter more widely. */
const RECURRING = { share: 0.04, packets: 0.003 };
/** On a plain link, more than this share of the longer gaps recur exactly, as whole packets. */
const MAX_RECURRING_SHARE = 0.3;

/** How the link's bursts arrive; null if it has none. `pairBps` is the rate that close pairs show, if they do. */
export function burstsOf(
  gaps: BusyGaps,
  probeBytes: number,
  tickSeconds: number | null,
  pairBps: number | null,
): Bursts | null {
  const { departureGapSeconds, sendGapSeconds, isCertain, toleranceSeconds } = gaps;
  const sorted = sortedCopy(selected(departureGapSeconds, (i) => isCertain[i] === 1));
  const reachSeconds = tickSeconds === null ? PEAK_REACH * toleranceSeconds : tickSeconds / 2;
  const limitSeconds = BURST_GAP_FACTOR * Math.max(quantileOf(sorted, MIN_BURST_SHARE), 0) + reachSeconds;
  const inBurst = countUpTo(sorted, limitSeconds);
  const longer = sorted.subarray(inBurst);
  // The path must have squeezed the pairs together: a sender's own bursts prove nothing.
  const squeezed = selected(
    sendGapSeconds,
    (i) => departureGapSeconds[i] <= limitSeconds && sendGapSeconds[i] > limitSeconds,
  );
  if (Math.min(squeezed.length, longer.length) < MIN_GAPS) return null;
  const pauseSeconds = quantileOf(longer, SHORT_SHARE);
  const fullSeconds = (medianOf(sorted.subarray(0, inBurst)) * FULL_PACKET_BYTES) / probeBytes;
  if (pauseSeconds < Math.max(MIN_PAUSE_SECONDS, fullSeconds)) return null;
  if (pairBps && areWholePackets(longer, pairBps)) return null;
  const widthSeconds = Math.max(toleranceSeconds, RECURRING.packets * fullSeconds);
  const recurs = (k: number): boolean =>
    countUpTo(longer, longer[k] + widthSeconds) - countUpTo(longer, longer[k] - widthSeconds) >
    RECURRING.share * longer.length;
  if (tickSeconds === null && selected(longer, recurs).length > MAX_RECURRING_SHARE * longer.length)
    return null;
  return pauseSeconds > BUNCHED_PACKETS * fullSeconds ? 'bunched' : 'paced';
}
