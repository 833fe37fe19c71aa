// From raw delays to waits in the queue: takes out probe size, clock steps, drift and the base delay.
import type { Warning } from '../../common/warning.js';
import { quantileOf, sortedCopy, sortedSample } from '../../numerics/order.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { AnalyzeOptions, BaseDelay } from '../report.js';
import { chooseBase } from './base-delay.js';
import { ceilingDriftOf } from './ceiling-drift.js';
import { heightAbove } from './floor-line.js';
import { fitFloor, type FloorPiece } from './floor.js';
import { removeJumps, type Step } from './jumps.js';
import { resolutionOf } from './resolution.js';
import { removeSizeEffect } from './size-effect.js';
import { timedProbesOf, type TimedProbes } from './timed-probes.js';

export interface Waits extends Pick<
  TimedProbes,
  'length' | 'index' | 'sentSeconds' | 'bytes' | 'typicalBytes'
> {
  /** Noise can make one slightly negative. */
  waitSeconds: Float64Array;
  sortedSeconds: Float64Array;
  resolutionSeconds: number;
  /** The waits that probes on an empty queue show; null if it was never seen empty. */
  empty: { centreSeconds: number; topSeconds: number } | null;
  base: BaseDelay;
  /** How far off the base delay may be, if it is not merely the smallest delay. */
  baseMarginSeconds: number;
  steps: Step[];
  warnings: Warning[];
}

/** Delays above the floor; returns the steps between its pieces. */
function removeFloor(timed: TimedProbes, pieces: FloorPiece[]): Step[] {
  const steps: Step[] = [];
  pieces.forEach(({ start, line }, k) => {
    const seconds =
      k > 0 ? heightAbove(timed, pieces[k - 1].line, start) - heightAbove(timed, line, start) : 0;
    if (Math.abs(seconds) > Math.max(4 * line.widthSeconds, 1e-4)) steps.push({ at: start, seconds });
    const end = pieces[k + 1]?.start ?? timed.length;
    for (let i = start; i < end; i++) timed.delaySeconds[i] = heightAbove(timed, line, i);
  });
  return steps;
}

/** Delays above the smallest, once a known drift is out. */
function removeSmallest({ length, sentSeconds, delaySeconds }: TimedProbes, drift: number): void {
  let smallest = Infinity;
  for (let i = 0; i < length; i++) smallest = Math.min(smallest, (delaySeconds[i] -= drift * sentSeconds[i]));
  for (let i = 0; i < length; i++) delaySeconds[i] -= smallest;
}

/** A jump and the floor's correction to it are one event. */
function mergeSteps(jumps: Step[], floorSteps: Step[]): Step[] {
  const isApart = (step: Step): boolean => jumps.every(({ at }) => Math.abs(at - step.at) > 50);
  return [...jumps, ...floorSteps.filter(isApart)].sort((a, b) => a.at - b.at);
}

/** `isFloorTrusted` is false once the cluster at the bottom has proved to be a steady queue. */
export function waitsOf(flow: ProbeFlow, options: AnalyzeOptions, isFloorTrusted = true): Waits | null {
  const timed = timedProbesOf(flow.probes);
  if (timed.length === 0) return null;
  const resolutionSeconds = Math.max(resolutionOf(timed), flow.traits.resolutionSeconds);
  const mayDrift = flow.traits.clocks === 'separate';
  removeSizeEffect(timed);
  const sizedDelays = timed.delaySeconds.slice();
  const jumps = removeJumps(timed, resolutionSeconds);
  const pieces = isFloorTrusted ? fitFloor(timed, resolutionSeconds, mayDrift) : [];
  const standingDrift = (): number => (options.rememberedBase?.driftPpm ?? 0) / 1e6 || ceilingDriftOf(timed);
  const drift = pieces.at(-1)?.line.drift ?? (mayDrift ? standingDrift() : 0);
  const steps = mergeSteps(jumps, removeFloor(timed, pieces));
  if (pieces.length === 0) removeSmallest(timed, drift);

  const heights = timed.delaySeconds;
  const widthSeconds =
    pieces.length > 0 ? pieces.reduce((widest, { line }) => Math.max(widest, line.widthSeconds), 0) : null;
  const centreSeconds =
    widthSeconds === null
      ? 0
      : quantileOf(sortedSample(heights.filter((height) => height <= widthSeconds)), 0.5);
  const { liftSeconds, ...chosen } = chooseBase(flow, options, {
    sentSeconds: timed.sentSeconds,
    heights,
    floorAt: (i) => timed.referenceSeconds + sizedDelays[i] - heights[i],
    cluster: widthSeconds === null ? null : { widthSeconds, centreSeconds },
    resolutionSeconds,
    drift,
  });
  for (let i = 0; i < heights.length; i++) heights[i] += liftSeconds;

  const { length, index, sentSeconds, bytes, typicalBytes } = timed;
  const empty =
    widthSeconds === null
      ? null
      : { centreSeconds: centreSeconds + liftSeconds, topSeconds: widthSeconds + liftSeconds };
  return {
    length,
    index,
    sentSeconds,
    bytes,
    typicalBytes,
    waitSeconds: heights,
    sortedSeconds: sortedCopy(heights),
    resolutionSeconds,
    empty,
    steps,
    ...chosen,
  };
}

/** The longest wait that may be only timestamp error. */
export function noiseOf({ empty, resolutionSeconds }: Waits): number {
  return empty ? empty.topSeconds - empty.centreSeconds : 1.6 * resolutionSeconds;
}

export function meanGapOf({ length, sentSeconds }: Waits): number {
  return (sentSeconds[length - 1] - sentSeconds[0]) / (length - 1);
}
