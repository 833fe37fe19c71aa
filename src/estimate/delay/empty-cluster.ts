// Probes that find the queue empty all have the same delay, give or take the timestamp noise. They show as
// a cluster at the very bottom, far denser than what lies just above. A standing queue thins out instead.
import { excessEvidence } from '../../numerics/evidence.js';
import { LIKELY, SURE_AMONG_MANY } from '../significance.js';

/** The probes that found the queue empty. */
export interface EmptyCluster {
  /** How far above the lowest delay the cluster reaches. */
  widthSeconds: number;
  /** How far it stands out, as a log-likelihood ratio. */
  evidence: number;
}

/** How narrow and how wide a cluster can be. */
export interface ClusterLimits {
  resolutionSeconds: number;
  /** Where whole packets are known to show, a wider cluster is no noise. */
  maxWidthSeconds: number;
}

/** Rounding both clocks spreads one true delay over two steps; this covers them and stops short of a third. */
export const ROUNDING_STEPS = 1.6;
/** Hosts add up to about this much noise, so a cluster this narrow may hold every probe. */
export const HOST_NOISE_SECONDS = 1e-3;
/** Radio links add more. Anything wider is a queue, however dense. */
const LINK_NOISE_SECONDS = 8e-3;
/** A cluster wider than host noise counts only beside real waits: this share of the probes, 8 widths up. */
const MIN_QUEUED = { share: 0.05, octaves: 3 };
/** A handful of equal delays is judged against a span this many octaves wider. */
const WIDE_OCTAVES = 5;
/** A cluster this many octaves wider than the clock's step is a host's noise, not rounding. */
const BLURRED_OCTAVE = 3;
/** A busy host has a fast path and a slow one, up to this many octaves apart. */
const SLOW_PATH_OCTAVES = 4;
/** A tail that holds less of the cluster than this is not worth a doubled width. */
const MIN_TAIL_SHARE = 0.005;
const OCTAVES = 32;

/** How many heights are below `finest`, twice that, four times that, and so on. */
function countsByOctave(heights: Float64Array, finestSeconds: number): number[] {
  const counts = new Array<number>(OCTAVES + WIDE_OCTAVES).fill(0);
  const perSecond = 1 / finestSeconds;
  for (let i = 0; i < heights.length; i++)
    counts[32 - Math.clz32(Math.min(Math.max(heights[i] * perSecond, 0), 2 ** 30))]++;
  for (let k = 1; k < counts.length; k++) counts[k] += counts[k - 1];
  return counts;
}

/** `heights` are delays above a line that was laid through `pointsOnLine` of them. Null if none cluster on it. */
export function emptyClusterOf(
  heights: Float64Array,
  { resolutionSeconds, maxWidthSeconds }: ClusterLimits,
  pointsOnLine: number,
): EmptyCluster | null {
  const widthAt = (k: number): number => ROUNDING_STEPS * resolutionSeconds * 2 ** k;
  const below = countsByOctave(heights, widthAt(0)).map((count) => Math.max(count - pointsOnLine, 0));
  const total = heights.length - pointsOnLine;
  const noiseLimitAt = (k: number): number =>
    below[k + MIN_QUEUED.octaves] < (1 - MIN_QUEUED.share) * total ? LINK_NOISE_SECONDS : HOST_NOISE_SECONDS;
  const isPlausible = (k: number): boolean =>
    k === 0 || widthAt(k) <= Math.min(maxWidthSeconds, noiseLimitAt(k));
  /** Against heights that are spread evenly over a span so many octaves wider. */
  const evidenceAt = (k: number, octaves = 2): number =>
    excessEvidence(below[k], below[k + octaves], 2 ** -octaves);
  const standsOut = (k: number): boolean =>
    evidenceAt(k) >= SURE_AMONG_MANY ||
    (below[k] > below[k + 2] / 2 &&
      below[k + WIDE_OCTAVES] < total / 2 &&
      evidenceAt(k, WIDE_OCTAVES) >= SURE_AMONG_MANY);
  const tailGoesOn = (k: number): boolean => {
    const next = below[k + 1] - below[k];
    return next > MIN_TAIL_SHARE * below[k] && excessEvidence(next, below[k + 2] - below[k], 1 / 3) > LIKELY;
  };
  const widerThan = (k: number): number | undefined => {
    const hasSlowPath = k >= BLURRED_OCTAVE && widthAt(k + SLOW_PATH_OCTAVES) <= 2 * HOST_NOISE_SECONDS;
    return Array.from({ length: hasSlowPath ? SLOW_PATH_OCTAVES : 2 }, (_, step) => k + 1 + step).find(
      (next) =>
        isPlausible(next) &&
        widthAt(next) <= Math.max(HOST_NOISE_SECONDS, 2 * widthAt(k)) &&
        evidenceAt(next) > evidenceAt(k),
    );
  };

  let k = 0;
  while (isPlausible(k) && !standsOut(k)) k++;
  if (!isPlausible(k)) return null;
  for (let next = widerThan(k); next !== undefined; next = widerThan(k)) k = next;
  // An even band of delays that goes on past the widest plausible cluster is a queue.
  if (k > 0 && evidenceAt(k, 1) < LIKELY) return null;
  const evidence = evidenceAt(k);
  while (isPlausible(k + 1) && tailGoesOn(k)) k++;
  return { widthSeconds: widthAt(k), evidence };
}
