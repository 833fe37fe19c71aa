// Probes that find the queue empty all have the same delay, give or take the timestamp noise. They show as
// a cluster at the very bottom, far denser than what lies just above. A standing queue thins out instead.
import { excessEvidence } from '../../numerics/evidence.js';

export interface EmptyCluster {
  /** How far above the lowest delay the cluster reaches. */
  widthSeconds: number;
  evidence: number;
}

export interface ClusterLimits {
  resolutionSeconds: number;
  /** Where whole packets are known to show, a wider cluster is no noise. */
  maxWidthSeconds: number;
}

const OCTAVES = 32;
/** A cluster this many octaves wider than the clock's step is a host's noise, not rounding. */
const BLURRED_OCTAVE = 3;
const MIN_EVIDENCE = 10;
/** Hosts add up to about this much noise, so a cluster this narrow may hold every probe. */
export const HOST_NOISE_SECONDS = 1e-3;
/** Radio links add more. Anything wider is a queue, however dense. */
const LINK_NOISE_SECONDS = 8e-3;

/** How many heights are below `finest`, twice that, four times that, and so on. */
function countsByOctave(heights: Float64Array, finestSeconds: number): number[] {
  const counts = new Array<number>(OCTAVES + 6).fill(0);
  const perSecond = 1 / finestSeconds;
  for (let i = 0; i < heights.length; i++)
    counts[32 - Math.clz32(Math.min(Math.max(heights[i] * perSecond, 0), 2 ** 30))]++;
  for (let k = 1; k < counts.length; k++) counts[k] += counts[k - 1];
  return counts;
}

/** `heights` are delays above a line that was laid through `pointsOnLine` of them. */
export function emptyClusterOf(
  heights: Float64Array,
  { resolutionSeconds, maxWidthSeconds }: ClusterLimits,
  pointsOnLine: number,
): EmptyCluster | null {
  // Rounding both clocks spreads one true delay over two steps.
  const widthAt = (k: number): number => 1.6 * resolutionSeconds * 2 ** k;
  const below = countsByOctave(heights, widthAt(0)).map((count) => Math.max(count - pointsOnLine, 0));
  const total = heights.length - pointsOnLine;
  const isPlausible = (k: number): boolean =>
    k === 0 ||
    (k < OCTAVES - 2 &&
      widthAt(k) <= maxWidthSeconds &&
      (widthAt(k) <= HOST_NOISE_SECONDS ||
        (widthAt(k) <= LINK_NOISE_SECONDS && below[k + 3] < 0.95 * total)));
  const evidenceAt = (k: number): number => excessEvidence(below[k], below[k + 2], 1 / 4);
  // A handful of equal delays is too few for that test, but stands out against a wider span.
  const standsAlone = (k: number): boolean =>
    below[k] > 0.6 * below[k + 2] &&
    below[k + 5] < 0.5 * total &&
    excessEvidence(below[k], below[k + 5], 1 / 32) > MIN_EVIDENCE;
  const tailGoesOn = (k: number): boolean => {
    const next = below[k + 1] - below[k];
    return next > 0.005 * below[k] && excessEvidence(next, below[k + 2] - below[k], 1 / 3) > 3;
  };
  // A busy host has a fast path and a slow one, so a second heap close above a blurred cluster is noise too.
  const reachOf = (k: number): number =>
    k >= BLURRED_OCTAVE && widthAt(k + 4) <= 2 * HOST_NOISE_SECONDS ? 4 : 2;
  const widerThan = (k: number): number | undefined =>
    [1, 2, 3, 4]
      .slice(0, reachOf(k))
      .map((octaves) => k + octaves)
      .find(
        (next) =>
          isPlausible(next) &&
          widthAt(next) <= Math.max(HOST_NOISE_SECONDS, 2 * widthAt(k)) &&
          evidenceAt(next) > evidenceAt(k),
      );

  let k = 0;
  while (isPlausible(k) && evidenceAt(k) < MIN_EVIDENCE && !standsAlone(k)) k++;
  if (!isPlausible(k)) return null;
  for (let next = widerThan(k); next !== undefined; next = widerThan(k)) k = next;
  // An even band of delays that goes on past the widest plausible cluster is a queue.
  if (k > 0 && excessEvidence(below[k], below[k + 1], 1 / 2) < 2) return null;
  const evidence = evidenceAt(k);
  while (isPlausible(k + 1) && tailGoesOn(k)) k++;
  return { widthSeconds: widthAt(k), evidence };
}
