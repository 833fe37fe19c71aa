import { clamp, quantileOf, selected, sortedSample } from '../../numerics/order.js';
import type { Peak } from '../../numerics/peaks.js';
import type { BusyGaps } from './busy-gaps.js';

export interface BackToBack extends Peak {
  /** A busy, faster link further on squeezed some pairs into a second peak. */
  hasRival: boolean;
}

const PEAKS_TRIED = 6;
const CLOSEST_PAIRS = 30;
const MIN_CONTESTED_PAIRS = 60;
const MIN_SPREAD_PAIRS = 3;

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
  const sendGaps = sortedSample(sendGapSeconds, 1000);
  const closeSeconds = quantileOf(sendGaps, clamp(CLOSEST_PAIRS / length, 0.02, 0.25));
  if (!(closeSeconds < 0.7 * quantileOf(sendGaps, 0.5))) return null;
  const described = peaks.slice(0, PEAKS_TRIED).map((peak) => {
    const members: number[] = [];
    let [closest, spread] = [0, 0];
    for (let i = 0; i < length; i++) {
      if (Math.abs(departureGapSeconds[i] - peak.centre) > toleranceSeconds) continue;
      members.push(sendGapSeconds[i]);
      if (sendGapSeconds[i] <= closeSeconds) closest++;
      if (sendGapSeconds[i] < 0.75 * peak.centre) spread++;
    }
    // Not the mean: TCP pauses after a loss, and leaves nothing between probes that are far apart.
    return { peak, usualSendGap: quantileOf(sortedSample(members, 200), 0.5), closest, spread };
  });
  const mostClosest = Math.max(...described.map(({ closest }) => closest));
  const frequent = described.filter(({ closest }) => closest > 0 && closest >= 0.35 * mostClosest);
  const shortestUsual = Math.min(...frequent.map(({ usualSendGap }) => usualSendGap));
  const fastest = frequent.at(0);
  if (!fastest) return null;
  const slower = frequent.slice(1).filter(({ usualSendGap }) => usualSendGap <= 1.35 * shortestUsual);
  // A peak whose distance from the first one repeats is a cross packet after all, and a near one is no other link.
  const isOtherLink = ({ peak: { centre } }: (typeof described)[number]): boolean =>
    centre > 1.5 * fastest.peak.centre &&
    !peaks.some((peak) => Math.abs(peak.centre - (2 * centre - fastest.peak.centre)) < 2 * toleranceSeconds);
  const candidates = [fastest, ...slower.filter(isOtherLink)];
  const slowest = candidates.at(-1);
  // Only a link that pushed some pairs apart has shown that it could not serve them faster.
  if (!slowest || slowest.spread < MIN_SPREAD_PAIRS) return null;
  // In a short trace the true peak may be too thin to find, and then its pairs lie below the one that was.
  const faster = selected(
    departureGapSeconds,
    (i) => departureGapSeconds[i] < slowest.peak.centre - 3 * toleranceSeconds,
  ).length;
  if (faster > 0.2 * slowest.peak.count && slowest.peak.count < MIN_CONTESTED_PAIRS) return null;
  return { ...slowest.peak, hasRival: candidates.length > 1 };
}
