// From raw delays to waits in the queue: takes out probe size, clock steps, drift and the base delay.
import type { Warning } from '../../common/warning.js';
import { quantileOf, sampleWhere, sortedCopy } from '../../numerics/order.js';
import type { ProbeBatch } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { AnalyzeOptions, BaseDelay } from '../report.js';
import { chooseBase, hasMediaClock } from './base-delay.js';
import { ceilingDriftOf } from './ceiling-trend.js';
import type { FloorPiece } from './floor.js';
import type { Step } from './jumps.js';
import { resolutionOf } from './resolution.js';
import { removeSizeEffect } from './size-effect.js';
import { removeSteps } from './steps.js';
import { timedProbesOf, type TimedProbes } from './timed-probes.js';

export interface Waits extends Pick<
  TimedProbes,
  'length' | 'index' | 'sentSeconds' | 'bytes' | 'typicalBytes'
> {
  /** Noise can make one slightly negative. */
  waitSeconds: Float64Array;
  sortedSeconds: Float64Array;
  resolutionSeconds: number;
  /** The median, 90th-percentile and longest wait that an empty queue shows; null if it never was empty. */
  empty: { centreSeconds: number; bulkSeconds: number; topSeconds: number } | null;
  base: BaseDelay;
  /** How far off the base delay may be, if it is not merely the smallest delay. */
  baseMarginSeconds: number;
  /** Why waits are only lower bounds, and what to do; null when the base delay is known. */
  baseAdvice: string | null;
  /** Send times come from a media clock, so an unpunctual sender looks like a queue. */
  mayBeSenderJitter: boolean;
  steps: Step[];
  warnings: Warning[];
}

const delayOf = ({ sentSeconds, receivedSeconds, receiverOffsetSeconds }: ProbeBatch, i: number): number =>
  Math.round(1e9 * (receivedSeconds[i] - sentSeconds[i])) / 1e9 + receiverOffsetSeconds;

/** Delays above the smallest, once a known drift is out. */
function removeSmallest({ length, sentSeconds, delaySeconds }: TimedProbes, drift: number): void {
  let smallest = Infinity;
  for (let i = 0; i < length; i++) smallest = Math.min(smallest, (delaySeconds[i] -= drift * sentSeconds[i]));
  for (let i = 0; i < length; i++) delaySeconds[i] -= smallest;
}

function clusterOn(
  pieces: FloorPiece[],
  heights: Float64Array,
): Record<'centreSeconds' | 'bulkSeconds' | 'widthSeconds', number> {
  const widthSeconds = pieces.reduce((widest, { line }) => Math.max(widest, line.widthSeconds), 0);
  const sample = sampleWhere(0, heights.length, (i) => heights[i] <= widthSeconds, 400);
  const members = sortedCopy(sample.map((i) => heights[i]));
  return { centreSeconds: quantileOf(members, 0.5), bulkSeconds: quantileOf(members, 0.9), widthSeconds };
}

/** `maxWidthSeconds` caps what may pass for noise on an empty queue. */
export function waitsOf(flow: ProbeFlow, options: AnalyzeOptions, maxWidthSeconds = Infinity): Waits | null {
  const timed = timedProbesOf(flow.probes);
  if (timed.length === 0) return null;
  const resolutionSeconds = Math.max(resolutionOf(timed), flow.traits.resolutionSeconds);
  const mayDrift = flow.traits.clocks === 'separate';
  const secondsPerByte = removeSizeEffect(timed);
  const { pieces, steps } = removeSteps(timed, { resolutionSeconds, maxWidthSeconds, mayDrift });
  const memory = options.rememberedBase;
  const standingDrift = (): number =>
    memory && memory.source !== 'smallest-delay' ? memory.driftPpm / 1e6 : ceilingDriftOf(timed);
  const drift = pieces.at(-1)?.line.drift ?? (mayDrift ? standingDrift() : 0);

  if (pieces.length === 0) removeSmallest(timed, drift);

  const { length, index, sentSeconds, bytes, typicalBytes, delaySeconds: heights } = timed;
  const cluster = pieces.length > 0 ? clusterOn(pieces, heights) : null;
  const { liftSeconds, ...chosen } = chooseBase(flow, options, {
    sentSeconds,
    heights,
    floorAt: (i) => delayOf(flow.probes, index[i]) - secondsPerByte * (bytes[i] - typicalBytes) - heights[i],
    cluster,
    resolutionSeconds,
    drift,
  });
  for (let i = 0; i < heights.length; i++) heights[i] += liftSeconds;

  const empty = cluster && {
    centreSeconds: cluster.centreSeconds + liftSeconds,
    bulkSeconds: cluster.bulkSeconds + liftSeconds,
    topSeconds: cluster.widthSeconds + liftSeconds,
  };
  return {
    length,
    index,
    sentSeconds,
    bytes,
    typicalBytes,
    waitSeconds: heights,
    sortedSeconds: sortedCopy(heights, timed.spare),
    resolutionSeconds,
    empty,
    steps,
    mayBeSenderJitter: hasMediaClock(flow.traits),
    ...chosen,
  };
}

/** The longest wait that may be only timestamp error. */
export function noiseOf({ empty, resolutionSeconds }: Waits): number {
  return empty ? empty.topSeconds - empty.centreSeconds : 1.6 * resolutionSeconds;
}

/** How far timestamp error usually goes, its rare long tail aside. */
export function usualNoiseOf({ empty, resolutionSeconds }: Waits): number {
  return Math.max(empty ? empty.bulkSeconds - empty.centreSeconds : 0, resolutionSeconds);
}

export function meanGapOf({ length, sentSeconds }: Waits): number {
  return (sentSeconds[length - 1] - sentSeconds[0]) / (length - 1);
}
