// Cross packets of one size put the departure gaps on a lattice: an offset, which is the probe's
// service time, plus whole steps, each a cross packet's.
import { blockMargin, blockMeans } from '../../numerics/blocks.js';
import { fitLine } from '../../numerics/line.js';
import { quantileOf, sortedSampleOf, sumOf } from '../../numerics/order.js';
import type { Peak } from '../../numerics/peaks.js';
import { PEAK_REACH, type BusyGaps } from './busy-gaps.js';

/** Where the departure gaps lie. */
export interface Lattice {
  stepSeconds: number;
  /** Where one of its points lies: the one next to the anchor that it was grown from. */
  offsetSeconds: number;
  offsetMarginSeconds: number;
  /** From 0, for gaps that ignore it, to 1, for gaps exactly on it. */
  sharpness: number;
}

/** The steps that are tried are the distances between so many of the tallest peaks. */
const PEAKS_TRIED = 5;
/** The mean cosine of gaps that scatter by a quarter of a step, beyond which points run into each other. */
const MIN_SHARPNESS = 0.35;
/** Steps whose lattices are within this factor of the sharpest fit as well; so do lengths within it of the longest. */
const AS_GOOD = 0.85;
/** So many gaps fix the sharpness to ± 0.06; with fewer than the least, it is not judged. */
const SHARPNESS_GAPS = { most: 500, least: 30 };
/** A rough fit only has to bring the points within reach of the next. */
const ROUGH_FIT_GAPS = 1000;
/** Strays are few, and move a fit by far less than this part of its reach. */
const REACH_FACTOR = 32;
/** A fitted step replaces the rough one once it is known within this share. */
const MAX_STEP_MARGIN_SHARE = 0.02;
/** Peaks halfway between the points are real points if they hold this share of all peaks' gaps. */
const MIN_HALFWAY_SHARE = 0.05;
/** The link made the lattice if this share of the gaps changed on the path, by this share of a step. */
const MIN_CHANGE_SHARE = 0.1;
const CHANGES_SAMPLED = 200;

/** The mean cosine of the gaps' phases, at the low end of its 95 % interval. */
function sharpnessOf(gaps: Float64Array, offsetSeconds: number, stepSeconds: number): number {
  const stride = Math.ceil(gaps.length / SHARPNESS_GAPS.most);
  let [sum, count] = [0, 0];
  for (let i = 0; i < gaps.length; i += stride) {
    const steps = (gaps[i] - offsetSeconds) / stepSeconds;
    // Gaps at the anchor fit every lattice.
    if (Math.abs(steps) < 0.5) continue;
    sum += Math.cos(2 * Math.PI * steps);
    count++;
  }
  return count * stride >= SHARPNESS_GAPS.least
    ? sum / count - 2 * Math.sqrt(Math.max(1 - (sum / count) ** 2, 0) / count)
    : 0;
}

/**
 * Timers fire later after a long packet than after a probe, which bends the anchor's peak. So the step comes
 * from the other points, and the offset from the mean of all, in which such delays cancel.
 */
function refine(
  gaps: Float64Array,
  anchorSeconds: number,
  roughStepSeconds: number,
  reachSeconds: number,
): Lattice {
  const [points, times, farPoints, farTimes]: number[][] = [[], [], [], []];
  for (let i = 0; i < gaps.length; i++) {
    const point = Math.round((gaps[i] - anchorSeconds) / roughStepSeconds);
    if (Math.abs(gaps[i] - anchorSeconds - point * roughStepSeconds) > reachSeconds) continue;
    points.push(point);
    times.push(gaps[i]);
    if (point === 0) continue;
    farPoints.push(point);
    farTimes.push(gaps[i]);
  }
  const fit = fitLine(farPoints, farTimes);
  const stepSeconds = fit.slopeMargin < MAX_STEP_MARGIN_SHARE * fit.slope ? fit.slope : roughStepSeconds;
  const residuals = new Float64Array(times.map((time, i) => time - points[i] * stepSeconds));
  const offsetSeconds = sumOf(residuals) / residuals.length;
  const meanPoint = sumOf(new Float64Array(points)) / points.length;
  const pointsToOrigin = Math.abs(meanPoint + Math.floor(anchorSeconds / stepSeconds));
  const offsetMarginSeconds =
    blockMargin(blockMeans(residuals)) + pointsToOrigin * Math.min(fit.slopeMargin, reachSeconds);
  return {
    stepSeconds,
    offsetSeconds,
    offsetMarginSeconds,
    sharpness: sharpnessOf(gaps, offsetSeconds, stepSeconds),
  };
}

/** `anchorSeconds` is the back-to-back gap where that is known; the tallest peak stands in otherwise. */
export function latticeOf(
  { departureGapSeconds: gaps, sendGapSeconds, peaks, toleranceSeconds }: BusyGaps,
  anchorSeconds?: number,
): Lattice | null {
  const tallest = peaks.toSorted((a, b) => b.count - a.count).slice(0, PEAKS_TRIED);
  if (tallest.length === 0) return null;
  const anchor = anchorSeconds ?? tallest[0].centre;
  const centres = [anchor, ...tallest.map(({ centre }) => centre)].sort((a, b) => a - b);
  const differences = [
    ...centres.slice(1).map((centre, k) => centre - centres[k]),
    ...centres.map((centre) => centre - anchor),
  ];
  const candidates = differences
    .filter((step) => step > PEAK_REACH * toleranceSeconds)
    .map((step) => ({ step, sharpness: sharpnessOf(gaps, anchor, step) }));
  // Half a step fits as well as the step does, so the longest of the good ones is taken.
  const sharpest = Math.max(...candidates.map(({ sharpness }) => sharpness));
  const good = candidates.filter(({ sharpness }) => sharpness >= Math.max(AS_GOOD * sharpest, MIN_SHARPNESS));
  if (good.length === 0) return null;
  const longest = Math.max(...good.map(({ step }) => step));
  const { step: longStep } = good
    .filter((each) => each.step > AS_GOOD * longest)
    .sort((a, b) => b.sharpness - a.sharpness)[0];
  // TCP sends in pairs, which can make every second point the only ones that stand out.
  const countIn = (some: Peak[]): number => some.reduce((sum, { count }) => sum + count, 0);
  const halfway = peaks.filter(
    ({ centre }) =>
      Math.abs(Math.abs(((centre - anchor) / longStep) % 1) - 0.5) * longStep < 2 * toleranceSeconds,
  );
  const isDoubled =
    countIn(halfway) > MIN_HALFWAY_SHARE * countIn(peaks) &&
    sharpnessOf(gaps, anchor, longStep / 2) >= MIN_SHARPNESS;
  const step = isDoubled ? longStep / 2 : longStep;
  const finestReach = Math.min((PEAK_REACH + 1) * toleranceSeconds, step / 3);
  let rough = { offsetSeconds: anchor, stepSeconds: step };
  // Stray gaps pull a wide fit aside, so the reach closes in by stages and the points stay within it.
  for (let reach = step / 4; reach > finestReach / 2; reach /= REACH_FACTOR)
    rough = refine(gaps.subarray(0, ROUGH_FIT_GAPS), rough.offsetSeconds, rough.stepSeconds, reach);
  const lattice = refine(gaps, rough.offsetSeconds, rough.stepSeconds, finestReach);
  // A sender's timer, or the holes that losses leave, make a lattice too; but then the path changes no gap.
  const changes = sortedSampleOf(gaps.length, (i) => Math.abs(gaps[i] - sendGapSeconds[i]), CHANGES_SAMPLED);
  const isLinksOwn = quantileOf(changes, 1 - MIN_CHANGE_SHARE) > MIN_CHANGE_SHARE * lattice.stepSeconds;
  return lattice.sharpness >= MIN_SHARPNESS && isLinksOwn ? lattice : null;
}
