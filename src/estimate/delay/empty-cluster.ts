// Probes that find the queue empty all have the same delay, give or take the timestamp noise. They show as
// a cluster at the very bottom, far denser than what lies just above. A standing queue thins out instead.
import { excessEvidence } from '../../numerics/evidence.js';

export interface EmptyCluster {
  /** How far above the lowest delay the cluster reaches. */
  widthSeconds: number;
  evidence: number;
}

const OCTAVES = 32;
const MIN_EVIDENCE = 10;
/** Hosts add up to about this much noise, so a cluster this narrow may hold every probe. */
const HOST_NOISE_SECONDS = 1e-3;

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
  resolutionSeconds: number,
  pointsOnLine: number,
): EmptyCluster | null {
  // Rounding both clocks spreads one true delay over two steps.
  const finestSeconds = 1.6 * resolutionSeconds;
  const below = countsByOctave(heights, finestSeconds).map((count) => Math.max(count - pointsOnLine, 0));
  const total = heights.length - pointsOnLine;
  const isPlausible = (k: number): boolean =>
    k < OCTAVES - 2 &&
    (k === 0 || finestSeconds * 2 ** k <= HOST_NOISE_SECONDS || below[k + 3] < 0.95 * total);
  const evidenceAt = (k: number): number =>
    Math.max(
      excessEvidence(below[k], below[k + 2], 1 / 4),
      below[k + 5] < 0.5 * total ? excessEvidence(below[k], below[k + 5], 1 / 32) : 0,
    );

  let k = 0;
  while (isPlausible(k) && evidenceAt(k) < MIN_EVIDENCE) k++;
  if (!isPlausible(k)) return null;
  const tailGoesOn = (): boolean => {
    const next = below[k + 1] - below[k];
    return next > 0.005 * below[k] && excessEvidence(next, below[k + 2] - below[k], 1 / 3) > 3;
  };
  while (isPlausible(k + 1) && tailGoesOn()) k++;
  return { widthSeconds: finestSeconds * 2 ** k, evidence: evidenceAt(k) };
}
