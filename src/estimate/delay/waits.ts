// The first stage: from raw delays to waits in the queue. It takes out probe size, clock steps, drift and the
// base delay.
import type { Warning } from '../../common/warning.js';
import { medianOf, quantileOf, sampleWhere, sortedCopy } from '../../numerics/order.js';
import type { ProbeBatch } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { AnalyzeOptions, BaseDelay } from '../report.js';
import { chooseBase, hasMediaClock } from './base-delay.js';
import { hasCeilingMoved } from './ceiling-trend.js';
import { ROUNDING_STEPS } from './empty-cluster.js';
import { heightsOf } from './heights.js';
import type { Step } from './jumps.js';
import { resolutionOf } from './resolution.js';
import { atTypicalSize, secondsPerByteOf } from './size-effect.js';
import { tickOf, type Tick } from './tick.js';
import { roundToNanoseconds, timedProbesOf, type TimedProbes } from './timed-probes.js';

/** How long each timed probe waited. */
export interface Waits extends Pick<
  TimedProbes,
  'length' | 'index' | 'sentSeconds' | 'bytes' | 'typicalBytes'
> {
  /** Noise can make one slightly negative. */
  waitSeconds: Float64Array;
  sortedSeconds: Float64Array;
  /** The step of the delays: the clocks', or the tick's. */
  resolutionSeconds: number;
  tick?: Tick | null;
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

/** "The long waits": high enough to be near a ceiling, and low enough to pass over a host's stalls. */
export const LONG_QUANTILE = 0.99;
/** Host noise has a long tail; this share of it is the usual part. */
const BULK_QUANTILE = 0.9;
/** Enough for two quantiles of the cluster. */
const CLUSTER_SAMPLE_SIZE = 400;

const delayOf = ({ sentSeconds, receivedSeconds, receiverOffsetSeconds }: ProbeBatch, i: number): number =>
  roundToNanoseconds(receivedSeconds[i] - sentSeconds[i]) + receiverOffsetSeconds;

function clusterOf(
  heights: Float64Array,
  widthSeconds: number,
): Record<'centreSeconds' | 'bulkSeconds' | 'widthSeconds', number> {
  const sample = sampleWhere(0, heights.length, (i) => heights[i] <= widthSeconds, CLUSTER_SAMPLE_SIZE);
  const members = sortedCopy(sample.map((i) => heights[i]));
  return { centreSeconds: medianOf(members), bulkSeconds: quantileOf(members, BULK_QUANTILE), widthSeconds };
}

/** Null if no probe has a delay. `maxWidthSeconds` caps what may pass for noise on an empty queue. */
export function waitsOf(flow: ProbeFlow, options: AnalyzeOptions, maxWidthSeconds = Infinity): Waits | null {
  const timed = timedProbesOf(flow.probes);
  const { length, index, sentSeconds, bytes, typicalBytes } = timed;
  if (length === 0) return null;
  const tick = flow.traits.sendTimes === 'nominal' ? null : tickOf(timed);
  const resolutionSeconds = Math.max(resolutionOf(timed), flow.traits.resolutionSeconds, tick?.seconds ?? 0);
  const secondsPerByte = secondsPerByteOf(timed);
  const memory = options.rememberedBase;
  const { heightSeconds, emptyWidthSeconds, drift, steps } = heightsOf(
    atTypicalSize(timed, secondsPerByte),
    { resolutionSeconds, maxWidthSeconds, mayDrift: flow.traits.clocks === 'separate' },
    memory && memory.source !== 'smallest-delay' ? memory.driftPpm / 1e6 : null,
  );
  const cluster = emptyWidthSeconds === null ? null : clusterOf(heightSeconds, emptyWidthSeconds);
  const { liftSeconds, ...chosen } = chooseBase(flow, options, {
    sentSeconds,
    heights: heightSeconds,
    floorAt: (i) =>
      delayOf(flow.probes, index[i]) - secondsPerByte * (bytes[i] - typicalBytes) - heightSeconds[i],
    cluster,
    resolutionSeconds,
    drift,
    hasCeilingMoved: (lift) => hasCeilingMoved({ ...timed, delaySeconds: heightSeconds }, lift),
  });
  const waitSeconds = new Float64Array(length);
  for (let i = 0; i < length; i++) waitSeconds[i] = heightSeconds[i] + liftSeconds;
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
    waitSeconds,
    sortedSeconds: sortedCopy(waitSeconds),
    resolutionSeconds,
    tick,
    empty,
    steps,
    mayBeSenderJitter: hasMediaClock(flow.traits),
    ...chosen,
  };
}

/** The longest wait that may be only timestamp error, in seconds. */
export function noiseOf({ empty, resolutionSeconds }: Waits): number {
  return empty ? empty.topSeconds - empty.centreSeconds : ROUNDING_STEPS * resolutionSeconds;
}

/** How far timestamp error usually goes, its rare long tail aside, in seconds. */
export function usualNoiseOf({ empty, resolutionSeconds }: Waits): number {
  return Math.max(empty ? empty.bulkSeconds - empty.centreSeconds : 0, resolutionSeconds);
}

/** The wait that one probe in a hundred exceeds, in seconds. */
export const longWaitOf = ({ sortedSeconds }: Waits): number => quantileOf(sortedSeconds, LONG_QUANTILE);

/** The mean time from one probe that was sent to the next, in seconds. */
export function meanGapOf({ length, sentSeconds, index }: Waits): number {
  return (sentSeconds[length - 1] - sentSeconds[0]) / (index[length - 1] - index[0]);
}

/** Whether the waits count from the empty path's delay, and not merely from the smallest one. */
export const isBaseKnown = ({ base }: Waits): boolean => base.source !== 'smallest-delay';

/** Rounding alone spreads a delay over fewer steps of the clock than this. */
const MOST_ROUNDING_STEPS = 4;

/** Whether the timestamps carry a real host's noise, and not only rounding. */
export const isNoisy = (waits: Waits): boolean =>
  noiseOf(waits) > MOST_ROUNDING_STEPS * waits.resolutionSeconds;
