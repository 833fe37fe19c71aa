// On a radio or a jittery path, even an empty queue gives no sharp floor. It shows as a stretch of time in
// which the delays stay in a low band, with no memory, while elsewhere they go far higher.
import { quantileOf, sortedCopy, sortedSample } from '../../numerics/order.js';
import { HOST_NOISE_SECONDS } from './empty-cluster.js';
import { hasMemory } from './memory.js';

/** A stretch lasts longer than the trough of a sawtooth, and holds enough probes to show memory. */
const MIN_STRETCH = { seconds: 2, probes: 20 };
/** The band leaves out this share of the stretch's delays, as retries and stalls. */
const STRAY_SHARE = 0.05;
/** The band is the noise only if the highest tenth of all delays lie so many times higher. */
const CONTRAST = { share: 0.9, factor: 4 };
/** The quietest stretch is quieter than other idle ones, by up to about this share of the high delays. */
const LEAST_SLACK_SHARE = 0.005;
/** A full sort of a long stretch adds no precision. */
const SAMPLE_SIZE = 100;

/** The top of the band, on the heights' own scale; null if no stretch is quiet. */
export function quietBandOf(
  sentSeconds: Float64Array,
  heightSeconds: Float64Array,
  resolutionSeconds: number,
): number | null {
  let quietest = { start: 0, end: 0, meanSeconds: Infinity };
  for (let start = 0, end = 0, sum = 0; end < sentSeconds.length;) {
    sum += heightSeconds[end++];
    const isLong = (from: number): boolean =>
      end - from >= MIN_STRETCH.probes && sentSeconds[end - 1] - sentSeconds[from] >= MIN_STRETCH.seconds;
    while (isLong(start + 1)) sum -= heightSeconds[start++];
    if (isLong(start) && sum / (end - start) < quietest.meanSeconds)
      quietest = { start, end, meanSeconds: sum / (end - start) };
  }
  const { start, end } = quietest;
  if (end === 0) return null;
  const heights = heightSeconds.subarray(start, end);
  const sorted = sortedCopy(heights);
  const bulkSeconds = quantileOf(sorted, 1 - STRAY_SHARE);
  const highSeconds = quantileOf(sortedSample(heightSeconds, SAMPLE_SIZE), CONTRAST.share);
  // As far again above the bulk as an even band has left of it, and a little more.
  const slackSeconds = 2 * STRAY_SHARE * (bulkSeconds - sorted[0]);
  const topSeconds =
    bulkSeconds + Math.max(slackSeconds, resolutionSeconds / 2, LEAST_SLACK_SHARE * highSeconds);
  const isQuiet =
    highSeconds > CONTRAST.factor * topSeconds &&
    (bulkSeconds <= HOST_NOISE_SECONDS || !hasMemory(sentSeconds.subarray(start, end), heights, topSeconds));
  return isQuiet ? topSeconds : null;
}
