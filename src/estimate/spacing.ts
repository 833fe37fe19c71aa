import { countUpTo, medianOf, quantileOf, sortedSampleOf, sumOf } from '../numerics/order.js';
import type { ProbeFlow } from '../probes/flow.js';

/** `bursty`: probes come in trains, as video frames and TCP windows do, and queue behind each other. */
export type Spacing = 'poisson' | 'periodic' | 'bursty';

/** A gap below this share of the mean is inside a burst. Poisson probes have 5 % of such gaps. */
export const BURST_GAP_SHARE = 0.05;

/** Enough gaps to know a share within 3 %. */
const GAPS_SAMPLED = 1000;
/** Steps of the golden ratio cannot fall in with a frame's packet count. */
const GOLDEN_RATIO = 0.6180339887;
/** Probes are periodic if even this share of the gaps are over half the median; for Poisson probes they are under a sixth. */
const SHORTEST_SHARE = 0.1;
/** The mean gap leaves out the longest, which are pauses. */
const USUAL_SHARE = 0.99;
/** Five times as many short gaps as Poisson probes have. */
const MIN_BURSTY_SHARE = 5 * BURST_GAP_SHARE;

/** How the probes were spaced in time. */
export function spacingOf({ probes: { length, sentSeconds }, traits }: ProbeFlow): Spacing {
  if (traits.sendTimes === 'nominal' || length < 3) return 'periodic';
  const count = Math.min(length - 1, GAPS_SAMPLED);
  const startOf = (k: number): number =>
    count === length - 1 ? k : Math.floor(((k * GOLDEN_RATIO) % 1) * (length - 1));
  const gaps = sortedSampleOf(count, (k) => sentSeconds[startOf(k) + 1] - sentSeconds[startOf(k)], count);
  if (quantileOf(gaps, SHORTEST_SHARE) > medianOf(gaps) / 2) return 'periodic';
  const usual = gaps.subarray(0, Math.ceil(USUAL_SHARE * count));
  const burstGapSeconds = (BURST_GAP_SHARE * sumOf(usual)) / usual.length;
  return countUpTo(gaps, burstGapSeconds) > MIN_BURSTY_SHARE * count ? 'bursty' : 'poisson';
}
