import { clamp, medianOf, quantileOf, selected, sortedSample } from '../../numerics/order.js';
import type { Peak } from '../../numerics/peaks.js';
import { PEAK_REACH, type BusyGaps } from './busy-gaps.js';

/** The peak of the departure gaps that hold no cross packet. */
export interface BackToBack extends Peak {
  /** A busy, faster link further on squeezed some pairs into a second peak. */
  hasRival: boolean;
}

/** It is among the shortest gaps: only squeezed pairs lie below it. */
const PEAKS_TRIED = 6;
/** "The closest pairs": about so many, and within these shares of all. */
const CLOSEST = { pairs: 30, minShare: 0.02, maxShare: 0.25 };
/** Probes whose closest pairs are over this share of the usual gap apart are evenly spaced, and never side by side. */
const MAX_CLOSE_SHARE = 0.7;
/** A candidate holds at least this share of the closest pairs that the fullest peak holds. */
const MIN_FREQUENCY = 0.35;
/** A packet between two probes about doubles their usual send gap; less than this factor means that there was none. */
const MAX_SEND_GAP_RATIO = 1.35;
/** A slower peak is another link's only beyond this factor; nearer ones are small cross packets. */
const MIN_RATE_RATIO = 1.5;
/** The link must have pushed so many pairs apart, from within this share of its gap. */
const SPREAD = { pairs: 3, share: 0.75 };
/** A peak of fewer pairs is doubted if this share as many left faster still. */
const CONTESTED = { pairs: 60, share: 0.2 };
const MEMBERS_SAMPLED = 200;

/**
 * The peak of pairs with no cross packet between them, whose gap is the probe's service time.
 *
 * Those pairs were sent closest together: a packet between two probes needs time to arrive, which about
 * doubles the usual send gap. Of several such peaks the slowest is the bottleneck's.
 */
export function backToBackOf({
  length,
  sendGapSeconds,
  departureGapSeconds,
  peaks,
  toleranceSeconds,
}: BusyGaps): BackToBack | null {
  const sendGaps = sortedSample(sendGapSeconds);
  const closeSeconds = quantileOf(
    sendGaps,
    clamp(CLOSEST.pairs / length, CLOSEST.minShare, CLOSEST.maxShare),
  );
  if (!(closeSeconds < MAX_CLOSE_SHARE * medianOf(sendGaps))) return null;
  const described = peaks.slice(0, PEAKS_TRIED).map((peak) => {
    const members: number[] = [];
    let [closest, spread] = [0, 0];
    for (let i = 0; i < length; i++) {
      if (Math.abs(departureGapSeconds[i] - peak.centre) > toleranceSeconds) continue;
      members.push(sendGapSeconds[i]);
      if (sendGapSeconds[i] <= closeSeconds) closest++;
      if (sendGapSeconds[i] < SPREAD.share * peak.centre) spread++;
    }
    // Not the mean: TCP pauses after a loss, and leaves nothing between probes that are far apart.
    return { peak, usualSendGap: medianOf(sortedSample(members, MEMBERS_SAMPLED)), closest, spread };
  });
  const mostClosest = Math.max(...described.map(({ closest }) => closest));
  const frequent = described.filter(({ closest }) => closest > 0 && closest >= MIN_FREQUENCY * mostClosest);
  const shortestUsual = Math.min(...frequent.map(({ usualSendGap }) => usualSendGap));
  const fastest = frequent.at(0);
  if (!fastest) return null;
  const slower = frequent
    .slice(1)
    .filter(({ usualSendGap }) => usualSendGap <= MAX_SEND_GAP_RATIO * shortestUsual);
  // A peak whose distance from the first one repeats is a cross packet after all, and a near one is no other link.
  const isOtherLink = ({ peak: { centre } }: (typeof described)[number]): boolean =>
    centre > MIN_RATE_RATIO * fastest.peak.centre &&
    !peaks.some((peak) => Math.abs(peak.centre - (2 * centre - fastest.peak.centre)) < 2 * toleranceSeconds);
  const candidates = [fastest, ...slower.filter(isOtherLink)];
  const slowest = candidates.at(-1);
  // Only a link that pushed some pairs apart has shown that it could not serve them faster.
  if (!slowest || slowest.spread < SPREAD.pairs) return null;
  // In a short trace the true peak may be too thin to find, and then its pairs lie below the one that was.
  const faster = selected(
    departureGapSeconds,
    (i) => departureGapSeconds[i] < slowest.peak.centre - PEAK_REACH * toleranceSeconds,
  ).length;
  if (faster > CONTESTED.share * slowest.peak.count && slowest.peak.count < CONTESTED.pairs) return null;
  return { ...slowest.peak, hasRival: candidates.length > 1 };
}
