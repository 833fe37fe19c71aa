import { fitLine } from '../../numerics/line.js';
import { emptyClusterOf, type EmptyCluster } from './empty-cluster.js';
import type { TimedProbes } from './timed-probes.js';

/** Quartz clocks are within 200 ppm; anything steeper than this is a queue filling or draining. */
export const MAX_DRIFT = 300e-6;
const EDGES_TRIED = 3;

/** A line under a stretch of the delays, on which the probes that found the queue empty lie. */
export interface FloorLine extends EmptyCluster {
  drift: number;
  /** At send time 0. */
  offsetSeconds: number;
}

export const heightAbove = ({ sentSeconds, delaySeconds }: TimedProbes, line: FloorLine, i: number): number =>
  delaySeconds[i] - line.offsetSeconds - line.drift * sentSeconds[i];

/** The slopes of the longest edges of the lower convex hull that a clock could have drawn. */
function hullSlopes(times: Float64Array, delays: Float64Array): number[] {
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
  return hull
    .slice(1)
    .map((end, k) => ({ span: times[end] - times[hull[k]], rise: delays[end] - delays[hull[k]] }))
    .filter(({ span, rise }) => Math.abs(rise) < MAX_DRIFT * span)
    .sort((a, b) => b.span - a.span)
    .slice(0, EDGES_TRIED)
    .map(({ span, rise }) => rise / span);
}

/** The best floor under the timed probes from `start` to `end`; null if the queue is not seen empty there. */
export function fitFloorLine(
  timed: TimedProbes,
  start: number,
  end: number,
  resolutionSeconds: number,
  mayDrift: boolean,
): FloorLine | null {
  const times = timed.sentSeconds.subarray(start, end);
  const delays = timed.delaySeconds.subarray(start, end);
  const heights = new Float64Array(times.length);
  const lineWith = (drift: number): FloorLine | null => {
    let offsetSeconds = Infinity;
    for (let i = 0; i < times.length; i++)
      offsetSeconds = Math.min(offsetSeconds, delays[i] - drift * times[i]);
    for (let i = 0; i < times.length; i++) heights[i] = delays[i] - drift * times[i] - offsetSeconds;
    const cluster = emptyClusterOf(heights, resolutionSeconds, drift === 0 ? 1 : 2);
    return cluster && { ...cluster, drift, offsetSeconds };
  };

  const level = lineWith(0);
  if (!mayDrift) return level;
  // The true drift gives the narrowest cluster, and of equally narrow ones the fullest.
  const strength = (line: FloorLine | null): number => (line ? line.evidence / line.widthSeconds ** 0.25 : 0);
  const best = hullSlopes(times, delays)
    .map(lineWith)
    .reduce((winner, line) => (strength(line) > strength(winner) ? line : winner), level);
  if (!best) return null;

  // A hull edge rests on two probes; the whole cluster gives the slope more precisely.
  const [memberTimes, memberDelays]: number[][] = [[], []];
  for (let i = 0; i < times.length; i++) {
    if (heightAbove(timed, best, start + i) > best.widthSeconds) continue;
    memberTimes.push(times[i]);
    memberDelays.push(delays[i]);
  }
  const { slope, slopeMargin } = fitLine(memberTimes, memberDelays);
  const tiltSeconds = Math.abs(slope) * (memberTimes[memberTimes.length - 1] - memberTimes[0]);
  const isDrift = Math.abs(slope) > 2 * slopeMargin && tiltSeconds > best.widthSeconds / 4;
  if (!isDrift && level) return level;
  const refined = Math.abs(slope) < MAX_DRIFT ? lineWith(slope) : null;
  return refined && refined.widthSeconds <= best.widthSeconds ? refined : best;
}
