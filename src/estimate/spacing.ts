import { countUpTo, quantileOf } from '../numerics/order.js';
import type { ProbeFlow } from '../probes/flow.js';

/** `bursty`: probes come in trains, as video frames and TCP windows do, and queue behind each other. */
export type Spacing = 'poisson' | 'periodic' | 'bursty';

/** A gap below this share of the mean is inside a burst. Poisson probes have 5 % of such gaps. */
export const BURST_GAP_SHARE = 0.05;

export function spacingOf({ probes: { length, sentSeconds }, traits }: ProbeFlow): Spacing {
  if (traits.sendTimes === 'nominal' || length < 3) return 'periodic';
  const count = Math.min(length - 1, 1000);
  // Steps of the golden ratio cannot fall in with a frame's packet count.
  const startOf = (k: number): number =>
    count === length - 1 ? k : Math.floor(((k * 0.6180339887) % 1) * (length - 1));
  const gaps = new Float64Array(count)
    .map((_, k) => sentSeconds[startOf(k) + 1] - sentSeconds[startOf(k)])
    .sort();
  if (quantileOf(gaps, 0.1) > 0.5 * quantileOf(gaps, 0.5)) return 'periodic';
  const usual = gaps.subarray(0, Math.ceil(0.99 * count));
  const meanSeconds = usual.reduce((sum, gap) => sum + gap) / usual.length;
  return countUpTo(gaps, BURST_GAP_SHARE * meanSeconds) > 0.25 * count ? 'bursty' : 'poisson';
}
