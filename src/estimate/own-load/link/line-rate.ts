// Packets with nothing between them leave at exactly the link's rate, and nothing leaves faster.
import { countUpTo, quantileOf, sortedCopy } from '../../../numerics/order.js';
import { FRAMING_SHARE, LEAST_SAMPLES } from '../levels.js';
import { totalOf, type Span } from './departures.js';

/** Half the width of the peak, as a share of its rate. One small packet in a step of two full ones slows it by 3 %. */
const PEAK_HALF_WIDTH = 0.0075;
/** A rate that a link changes to by chance does not hold this share of the steps. */
const LEAST_PEAK_SHARE = 0.05;
/** The peak must show in all but one of this many consecutive parts of the trace. */
const PARTS = 6;
/** How far the sums in `otherTrafficExplains` may differ. A link's own pauses put them apart many times over. */
const MODEL_TOLERANCE = 0.1;
/** Under fair queueing, a load that gets less than this is never served twice running, so its peak is a burst's. */
const LEAST_FAIR_SHARE = 0.5;

/** The fastest sharp peak of the times for a byte, in seconds; null if there is none. */
function fastestPeak(byteSeconds: number[]): number | null {
  const sorted = sortedCopy(byteSeconds);
  const below = (centre: number, halfWidths: number): number =>
    countUpTo(sorted, centre * (1 + halfWidths * PEAK_HALF_WIDTH));
  const near = (centre: number): number => below(centre, 1) - below(centre, -1);
  const least = Math.max(LEAST_PEAK_SHARE * sorted.length, LEAST_SAMPLES);
  let centre = sorted.find((value) => value > 0 && near(value) >= least);
  if (centre === undefined) return null;
  // Mean shift, by medians: it climbs from the peak's fast flank to its top.
  for (let last = 0, moves = 0; centre !== last && moves < sorted.length; moves++)
    [last, centre] = [centre, quantileOf(sorted.subarray(below(centre, -1), below(centre, 1)), 0.5)];
  return below(centre, -3) < near(centre) / 2 ? centre : null;
}

function showsThroughout(byteSeconds: number[], peak: number): boolean {
  const parts = new Set<number>();
  byteSeconds.forEach((value, k) => {
    if (Math.abs(value / peak - 1) <= PEAK_HALF_WIDTH)
      parts.add(Math.floor((k * PARTS) / byteSeconds.length));
  });
  return parts.size >= PARTS - 1;
}

/**
 * Other traffic slows only steps that were sent apart: left = bytes / C + u · sent, where u is its share of the link.
 * A link that serves in bursts has a fast peak too, but it pauses between packets that were sent together.
 */
function otherTrafficExplains(steps: readonly Span[], peak: number): boolean {
  const all = totalOf(steps);
  const servedByteSeconds = all.leftSeconds / all.bytes;
  const otherShare = 1 - peak / servedByteSeconds;
  if (otherShare < MODEL_TOLERANCE) return true;
  const close = steps.filter(({ sentSeconds, bytes }) => sentSeconds < (bytes * servedByteSeconds) / 2);
  const { bytes, leftSeconds, sentSeconds } = totalOf(close);
  const expectedSeconds = bytes * peak + otherShare * sentSeconds;
  return close.length >= LEAST_SAMPLES && leftSeconds < (1 + MODEL_TOLERANCE) * expectedSeconds;
}

/**
 * The link's own rate in bytes a second, from single busy steps in order; null if they show no sharp one that is at
 * least `servedRate`. `ignoresSending`: send times are unknown, or other flows take turns between any two packets.
 */
export function lineRateOf(
  steps: readonly Span[],
  servedRate: number,
  ignoresSending: boolean,
): number | null {
  const byteSeconds = steps.map(({ leftSeconds, bytes }) => leftSeconds / bytes);
  const peak = fastestPeak(byteSeconds);
  if (peak === null || peak * servedRate > 1 + FRAMING_SHARE || !showsThroughout(byteSeconds, peak))
    return null;
  const isTheLinks = ignoresSending
    ? peak * servedRate > LEAST_FAIR_SHARE
    : otherTrafficExplains(steps, peak);
  return isTheLinks ? 1 / peak : null;
}
