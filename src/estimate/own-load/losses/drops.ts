// Why a single queue dropped packets: it was full, it chose to, or the queue had nothing to do with it.
import { quantileOf, sortedCopy } from '../../../numerics/order.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import { CLOSE_SHARE, LEAST_SAMPLES } from '../levels.js';
import type { Service } from '../link/service.js';
import { startsLossRun, type Load } from '../load.js';
import { lossOrderOf, type LossOrder } from './loss-order.js';
import { lossSplitOf } from './loss-split.js';

/** The losses that began within one range of the backlog. */
export interface LossGroup {
  /** Every lost packet of those runs, by its place in the load. */
  packets: number[];
  /** The median backlog at which a run began. */
  heightSeconds: number;
  /** The runs began at one height, and hardly a packet got in above it. */
  isLevel: boolean;
  /** The same to within a packet, and a tenth, which an AQM achieves only for a moment. */
  isHard: boolean;
  /** Packets got in at a backlog that no one buffer which overflows at `heightSeconds` could hold. */
  isOvershot: boolean;
  order: LossOrder;
}

/** `unrelated`: the losses, if any, do not go with the backlog. `unclear`: they do, and fit neither kind. */
export type Drops = { cause: 'unrelated' } | { cause: 'overflow' | 'early' | 'unclear'; group: LossGroup };

/** A limit in packets holds more or less time as other traffic's sizes change; a tenth still reads as one height. */
const LEVEL_SHARE = 0.1;
/** In a queue of fewer packets than this, all heights are one. */
const LEAST_LEVEL_BLURS = 5;
/** Late timestamps put a few admitted packets above any ceiling: up to this many for each lost one. */
const STRAY_SHARE = 0.25;
/** Small packets that took half its places would halve a buffer's time. Beyond that, it is no one limit. */
const OVERSHOOT = 2;
/** CoDel aims at 5 ms and PIE at 15 ms; either drops a lone TCP flow's packets at one height, under this. */
const AQM_HEIGHT_SECONDS = 0.025;

/** One mark may be a corrupted header; more come only from a queue that manages itself. */
const LEAST_MARKS = 2;

/** Whether a queue marked the flow's packets with ECN, in place of dropping them. */
export const wasMarked = ({ transfer }: ProbeFlow): boolean => (transfer?.ecnMarks ?? 0) >= LEAST_MARKS;

function groupOf(
  load: Load,
  backlogSeconds: Float64Array,
  { rate, burstSeconds }: Service,
  [fromSeconds, underSeconds]: [number, number],
): LossGroup {
  const [starts, packets]: number[][] = [[], []];
  for (let i = 0; i < load.length; i++) {
    if (!startsLossRun(load, i) || backlogSeconds[i] < fromSeconds || backlogSeconds[i] >= underSeconds)
      continue;
    starts.push(i);
    for (let k = i; load.lost[k]; k++) packets.push(k);
  }
  const heights = sortedCopy(starts.map((i) => backlogSeconds[i]));
  const heightSeconds = quantileOf(heights, 0.5);
  const blurSeconds = burstSeconds + load.noiseSeconds;
  const bandSeconds = LEVEL_SHARE * heightSeconds + blurSeconds;
  const admittedAbove = (seconds: number): number => {
    let count = 0;
    for (let i = 0; i < load.length; i++) if (backlogSeconds[i] > seconds && !load.lost[i]) count++;
    return count;
  };
  const isWithin = (seconds: number): boolean =>
    quantileOf(heights, 0.75) - quantileOf(heights, 0.25) <= seconds &&
    admittedAbove(heightSeconds + seconds) <= STRAY_SHARE * packets.length;
  const closeSeconds = load.showsBursts ? (CLOSE_SHARE * load.fullBytes) / rate : -1;
  return {
    packets,
    heightSeconds,
    isLevel: isWithin(bandSeconds) && blurSeconds < heightSeconds / LEAST_LEVEL_BLURS,
    isHard: isWithin(blurSeconds) && blurSeconds <= LEVEL_SHARE * heightSeconds,
    isOvershot: admittedAbove(OVERSHOOT * heightSeconds + bandSeconds) >= LEAST_SAMPLES,
    order: lossOrderOf(load, starts, closeSeconds),
  };
}

function lossCauseOf(group: LossGroup, load: Load, { kind }: Service): 'overflow' | 'early' | 'unclear' {
  const { isLevel, heightSeconds, order } = group;
  const isAboveAqms = heightSeconds > AQM_HEIGHT_SECONDS;
  // A slow spell stretches the time that a full buffer takes, so overshoot says nothing where the rate varies.
  const isOvershot = group.isOvershot && kind !== 'varying';
  // A full buffer drops singly too, if a slower hop spreads a burst or the sender is in step with the link.
  // An AQM can hold a steady overload nearly level, but not TCP's sawtooth.
  if (isAboveAqms && load.isClocked && isLevel) return 'overflow';
  switch (order.pattern) {
    case 'single':
      return isAboveAqms && group.isHard ? 'unclear' : 'early';
    case 'tail':
      return isOvershot ? 'unclear' : 'overflow';
    case 'maybe-single':
      return isOvershot ? 'early' : 'unclear';
    case 'unclear':
      if (isOvershot) return 'early';
      // With no order to go by, losses near the top of a long queue are overflows.
      return isLevel || (!load.showsBursts && isAboveAqms && !group.isOvershot) ? 'overflow' : 'unclear';
  }
}

/** `backlogSeconds` holds what each packet of the load met. */
export function dropsOf(load: Load, backlogSeconds: Float64Array, service: Service): Drops {
  const between = (fromSeconds: number, underSeconds: number): Drops & { group: LossGroup } => {
    const group = groupOf(load, backlogSeconds, service, [fromSeconds, underSeconds]);
    return { cause: lossCauseOf(group, load, service), group };
  };
  const splitSeconds = lossSplitOf(load, backlogSeconds);
  if (splitSeconds === null) return { cause: 'unrelated' };
  const upper = between(splitSeconds, Infinity);
  const lowerSeconds = upper.cause === 'early' ? null : lossSplitOf(load, backlogSeconds, splitSeconds);
  if (lowerSeconds === null) {
    // PIE's drops go with the backlog only loosely, so most of them lie under the split, and can settle a doubt.
    const all = upper.group.order.pattern.endsWith('single') ? between(load.noiseSeconds, Infinity) : upper;
    return upper.cause === 'unclear' && all.cause === 'early' ? all : upper;
  }

  // A load that does not back off drives an AQM to its hard limit, and the early drops lie below that.
  const lower = between(lowerSeconds, splitSeconds);
  if (lower.cause === 'early' && lower.group.order.pattern === 'single') return lower;
  // Otherwise the same buffer was full there too, of smaller packets.
  const both = between(lowerSeconds, Infinity);
  return upper.cause === 'overflow' ? { cause: 'overflow', group: both.group } : both;
}
