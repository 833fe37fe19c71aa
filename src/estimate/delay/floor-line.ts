// One straight floor under a stretch of the delays: the base delay, and the clocks' drift.
import { fitLine } from '../../numerics/line.js';
import { sampleWhere } from '../../numerics/order.js';
import {
  emptyClusterOf,
  HOST_NOISE_SECONDS,
  type ClusterLimits,
  type EmptyCluster,
} from './empty-cluster.js';
import type { TimedProbes } from './timed-probes.js';

/** Quartz clocks are within 200 ppm; anything steeper than this is a queue filling or draining. */
export const MAX_DRIFT = 300e-6;
/** A clock that is being read while it is set gives a few wrong timestamps, not dozens. */
const MAX_STRAYS = 12;
/** Strays lie this many times farther below the bottom than the bottom is thick. */
const STRAY_DISTANCE = 10;
/** With fewer probes, the strays would be over a twentieth of all, and may be the floor itself. */
const MIN_PROBES_FOR_STRAYS = 20 * MAX_STRAYS;
/** The true drift is nearly always the longest edge of the hull; a stray can split that in two. */
const EDGES_TRIED = 3;
/** More would cost time and add no precision. */
const MOST_FITTED = 20_000;
/** A level cluster that spans this share of the stretch leaves no room for drift. */
const FULL_SPAN_SHARE = 0.8;
/** A tilt that moves the floor by less than this share of the cluster's width changes no wait. */
const MIN_TILT_SHARE = 0.25;

/** A line under a stretch of the delays, on which the probes that found the queue empty lie. */
export interface FloorLine extends EmptyCluster {
  drift: number;
  /** At send time 0. */
  offsetSeconds: number;
}

/** What a floor can look like. */
export interface FloorLimits extends ClusterLimits {
  mayDrift: boolean;
}

/** The delay of the timed probe `i` above the line, in seconds. */
export const heightAbove = ({ sentSeconds, delaySeconds }: TimedProbes, line: FloorLine, i: number): number =>
  delaySeconds[i] - line.offsetSeconds - line.drift * sentSeconds[i];

function lowerHull(times: Float64Array, delays: Float64Array): number[] {
  const hull: number[] = [];
  for (let i = 0; i < times.length; i++) {
    while (hull.length >= 2) {
      const a = hull[hull.length - 2];
      const b = hull[hull.length - 1];
      if ((delays[b] - delays[a]) * (times[i] - times[a]) < (delays[i] - delays[a]) * (times[b] - times[a]))
        break;
      hull.pop();
    }
    hull.push(i);
  }
  return hull;
}

/** The slopes of the longest edges of the lower convex hull that a clock could have drawn. */
function hullSlopes(times: Float64Array, delays: Float64Array): number[] {
  const hull = lowerHull(times, delays);
  return hull
    .slice(1)
    .map((end, k) => ({ span: times[end] - times[hull[k]], rise: delays[end] - delays[hull[k]] }))
    .filter(({ span, rise }) => Math.abs(rise) < MAX_DRIFT * span)
    .sort((a, b) => b.span - a.span)
    .slice(0, EDGES_TRIED)
    .map(({ span, rise }) => rise / span);
}

/** The smallest value, leaving out a few stray timestamps that lie far below a dense bottom. */
function bottomOf(values: Float64Array, resolutionSeconds: number): number {
  const lowest = new Float64Array(2 * MAX_STRAYS).fill(Infinity);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    let k = lowest.length - 1;
    if (value >= lowest[k]) continue;
    for (; k > 0 && lowest[k - 1] > value; k--) lowest[k] = lowest[k - 1];
    lowest[k] = value;
  }
  const isBottom = (value: number, k: number): boolean =>
    k > 0 &&
    k <= MAX_STRAYS &&
    value - lowest[k - 1] > STRAY_DISTANCE * (lowest[k + MAX_STRAYS - 1] - value + resolutionSeconds);
  return values.length > MIN_PROBES_FOR_STRAYS ? (lowest.findLast(isBottom) ?? lowest[0]) : lowest[0];
}

/** A hull edge rests on two probes; the whole cluster gives the slope more precisely. */
function trendOf(
  timed: TimedProbes,
  line: FloorLine,
  start: number,
  end: number,
): { slope: number; isTilted: boolean; spanSeconds: number } {
  const members = sampleWhere(
    start,
    end,
    (i) => heightAbove(timed, line, i) <= line.widthSeconds,
    MOST_FITTED,
  );
  const times = members.map((i) => timed.sentSeconds[i]);
  const { slope, slopeMargin } = fitLine(
    times,
    members.map((i) => timed.delaySeconds[i]),
  );
  const spanSeconds = times[times.length - 1] - times[0];
  return {
    slope,
    spanSeconds,
    // Twice the 95 % margin: a daemon asks this of every window.
    isTilted: Math.abs(slope) > 2 * slopeMargin,
  };
}

/** Apart from its caller, which V8 would otherwise compile in mid-loop and abandon at every call. */
function subtractLine(
  values: Float64Array,
  times: Float64Array,
  offset: number,
  slope: number,
  into: Float64Array,
): void {
  for (let i = 0; i < values.length; i++) into[i] = values[i] - offset - slope * times[i];
}

/** The best floor under the timed probes from `start` to `end`; null if the queue is not seen empty there. */
export function fitFloorLine(
  timed: TimedProbes,
  start: number,
  end: number,
  limits: FloorLimits,
): FloorLine | null {
  const times = timed.sentSeconds.subarray(start, end);
  const delays = timed.delaySeconds.subarray(start, end);
  const heights = new Float64Array(end - start);
  const lineWith = (drift: number): FloorLine | null => {
    subtractLine(delays, times, 0, drift, heights);
    const offsetSeconds = bottomOf(heights, limits.resolutionSeconds);
    subtractLine(heights, times, offsetSeconds, 0, heights);
    const cluster = emptyClusterOf(heights, limits, drift === 0 ? 1 : 2);
    return cluster && { ...cluster, drift, offsetSeconds };
  };

  const level = lineWith(0);
  if (!limits.mayDrift) return level;
  const levelTrend = level && trendOf(timed, level, start, end);
  if (
    levelTrend &&
    !levelTrend.isTilted &&
    level.widthSeconds < HOST_NOISE_SECONDS &&
    levelTrend.spanSeconds > FULL_SPAN_SHARE * (times[times.length - 1] - times[0])
  )
    return level;

  // The true drift gives the narrowest cluster, and of equally narrow ones the fullest.
  const strength = (line: FloorLine | null): number =>
    line ? line.evidence / Math.sqrt(line.widthSeconds) : 0;
  const best = hullSlopes(times, delays)
    .map(lineWith)
    .reduce((winner, line) => (strength(line) > strength(winner) ? line : winner), level);
  if (!best) return null;
  const { slope, isTilted, spanSeconds } = trendOf(timed, best, start, end);
  const isDrift = isTilted && Math.abs(slope) * spanSeconds > MIN_TILT_SHARE * best.widthSeconds;
  if (!isDrift && level) return level;
  const refined = Math.abs(slope) < MAX_DRIFT ? lineWith(slope) : null;
  return refined && refined.widthSeconds <= best.widthSeconds ? refined : best;
}
