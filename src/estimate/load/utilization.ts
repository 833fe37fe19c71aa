// The share of time that the link is busy. Poisson probes see time averages, so it is the share that waited.
import { mean } from 'simple-statistics';
import { blockMargin, blockShares } from '../../numerics/blocks.js';
import { excessEvidence } from '../../numerics/evidence.js';
import { clamp, countUpTo, selected } from '../../numerics/order.js';
import {
  isBaseKnown,
  isNoisy,
  longWaitOf,
  meanGapOf,
  noiseOf,
  usualNoiseOf,
  type Waits,
} from '../delay/waits.js';
import { atLeast, estimated, unknown } from '../figure.js';
import { fullPacketSeconds, type Link } from '../link/link.js';
import type { Figure } from '../report.js';
import { LIKELY } from '../significance.js';
import { BURST_GAP_SHARE, type Spacing } from '../spacing.js';
import { bucketOf } from './token-bucket.js';

/** What is known of a stretch of the probes, beyond their waits. */
export interface Circumstances {
  link: Link;
  spacing: Spacing;
  /** The waits are known to be a queue's, and not a radio's or a host's noise. */
  isQueueing: boolean;
  /** The share of the probes that the queue dropped. */
  queueDropRate: number;
}

const MAY_BE_NOISE =
  'The delays neither rest on an empty queue nor show a busy link; they may be host or radio noise.';
const LOST_IN_NOISE =
  'Waits of a packet or two are lost in the noise of the delays, so idle time does not show.';
const RESTS_ABOVE_BASE =
  'Many probes rest at one delay above the base delay given: an idle link or a steady queue. Check --base-delay.';
const NOT_ONE_PLAIN_LINK =
  'The short waits are not those of one plain link: a token bucket hides some, or other busy links add some.';
const BEHIND_TOKEN_BUCKET =
  'The bottleneck is a shaper, whose token bucket lets light traffic through without a wait.';
const MAY_BE_SHAPED =
  'The bottleneck may be a shaper, whose token bucket would let more traffic through without a wait.';

/** Bursts and mixed sizes leave at least this share as many short waits as Poisson arrivals do. */
const MIN_PLAIN_SHARE = 0.3;
/** Below this idle share, even taking all of it for hidden work would change little. */
const NEARLY_SATURATED = 0.1;
/** Of the probes that did not wait: below this, short backlogs are too rare for a link near saturation. */
const MIN_HIDDEN_SHARE = 0.4;
/** A full M/D/1 queue is empty for 1/e of the time that it holds less than one packet's work. */
const MAX_HIDDEN_SHARE = 1 - 1 / Math.E;
/** A shaper's bucket holds one to two packets. */
const BUCKET_PACKETS = 1.5;
/** An event that was never seen in n probes has a share below 3/n, at the 95 % level. */
const RULE_OF_THREE = 3;
/** Waits under this share of a packet's time count as none, however fine the clock: hosts cause more of them than queues. */
const SLIVER_PACKETS = 0.01;
/** The noise must usually stay under this share of a packet's time for idle moments to show. */
const MAX_NOISE_PACKETS = 0.2;
/** An empty queue is an atom: it holds this many times the probes of an equal width just above. Noise tails off instead. */
const MIN_ATOM_RATIO = 4;
/** The shorter half of the waits below a packet holds half of them, or up to this share if the load is uneven. */
const MAX_SHORTER_SHARE = 0.55;
/** Short of a whole packet, so that noise does not bring in the next one. */
const MOST_OF_PACKET = 0.9;
/** A second link or a bucket misplaces up to so many times the idle share. */
const MISPLACED_IDLE_FACTOR = 3;

const shareBetween = ({ sortedSeconds, length }: Waits, fromSeconds: number, widthSeconds: number): number =>
  (countUpTo(sortedSeconds, fromSeconds + widthSeconds) - countUpTo(sortedSeconds, fromSeconds)) / length;

/**
 * On one plain link every busy period starts with a whole packet's work and drains through all shorter waits,
 * so those are equally common. A token bucket hides the first packets, and other links add short waits.
 */
function hasTooManyShortWaits({ sortedSeconds }: Waits, fromSeconds: number, packetSeconds: number): boolean {
  const [first, middle, last] = [0, 0.5, 1].map((share) =>
    countUpTo(sortedSeconds, fromSeconds + share * (MOST_OF_PACKET * packetSeconds - fromSeconds)),
  );
  return excessEvidence(middle - first, last - first, MAX_SHORTER_SHARE) > LIKELY;
}

/** Probes may have found the queue empty without making a cluster: those near the bottom. */
function withoutEmptyQueue(waits: Waits, { link, isQueueing }: Circumstances): Figure {
  if (!isQueueing) return unknown(MAY_BE_NOISE);
  // Where not even whole packets show, "near" is within a packet.
  const blurSeconds = link.showsBusyLink ? 0 : (fullPacketSeconds(link) ?? 0);
  const nearSeconds =
    Math.max(SLIVER_PACKETS * longWaitOf(waits), noiseOf(waits), blurSeconds) + waits.baseMarginSeconds;
  const mostIdle = (countUpTo(waits.sortedSeconds, nearSeconds) + RULE_OF_THREE) / waits.length;
  if (mostIdle > NEARLY_SATURATED && blurSeconds > 0) return atLeast(1 - mostIdle, LOST_IN_NOISE);
  const likelyIdle = isBaseKnown(waits) ? countUpTo(waits.sortedSeconds, 0) / waits.length : 0;
  return estimated(1 - likelyIdle, 1 - mostIdle, 1);
}

/** The share of accepted probes that found the queue empty: those up to `topSeconds`, in a band so wide. */
function idleShareOf(
  waits: Waits,
  topSeconds: number,
  bandSeconds: number,
  spacing: Spacing,
): { share: number; margin: number; isAtom: boolean } {
  const { sentSeconds, waitSeconds } = waits;
  // In a burst only the first probe sees the queue as it was.
  const burstGapSeconds = BURST_GAP_SHARE * meanGapOf(waits);
  const isFirstOfBurst = (i: number): boolean =>
    i === 0 || sentSeconds[i] - sentSeconds[i - 1] > burstGapSeconds;
  const samples = spacing === 'bursty' ? selected(waitSeconds, isFirstOfBurst) : waitSeconds;
  const shares = blockShares(samples, topSeconds);
  // Real waits fall in the band too: about as many as lie just above it, where the noise has tailed off.
  const justAbove = shareBetween(waits, topSeconds, bandSeconds);
  const hidden = Math.min(justAbove, shareBetween(waits, topSeconds + bandSeconds, bandSeconds));
  return {
    share: clamp(mean(shares) - hidden, 0, 1),
    margin: blockMargin(shares) + justAbove + RULE_OF_THREE / samples.length,
    isAtom: mean(shares) >= MIN_ATOM_RATIO * justAbove,
  };
}

/** The busy share of the time that these waits cover, on a link whose capacity is known. */
export function utilizationOf(waits: Waits, circumstances: Circumstances, capacityBps: number): Figure {
  if (!waits.empty) return withoutEmptyQueue(waits, circumstances);
  const { link, spacing, isQueueing, queueDropRate } = circumstances;
  const packetSeconds = link.crossSizes
    ? (8 * link.crossSizes.meanBytes) / capacityBps
    : fullPacketSeconds(link)!;
  const bandSeconds = Math.max(noiseOf(waits), SLIVER_PACKETS * packetSeconds);
  const topSeconds = waits.empty.centreSeconds + bandSeconds;
  const { share, margin, isAtom } = idleShareOf(waits, topSeconds, bandSeconds, spacing);
  const idle = share * (1 - queueDropRate);
  const busy = 1 - idle;
  const isNearlySaturated = idle < NEARLY_SATURATED;
  const isBlurred = bandSeconds > packetSeconds || usualNoiseOf(waits) > MAX_NOISE_PACKETS * packetSeconds;
  if (!isQueueing && (isBlurred || !isAtom || link.kind === 'slotted')) return unknown(MAY_BE_NOISE);
  if (waits.empty.centreSeconds > noiseOf(waits) && !isNearlySaturated) return unknown(RESTS_ABOVE_BASE);
  if (isBlurred)
    return isNearlySaturated ? estimated(busy, busy - margin, 1) : atLeast(busy - margin, LOST_IN_NOISE);

  // Probes that wait for each other add short waits of their own.
  const fromSeconds = topSeconds + (2 * 8 * waits.typicalBytes) / capacityBps;
  const isOneSize = link.crossSizes?.sizes.length === 1 && fromSeconds < packetSeconds / 2;
  if (link.hasBusyNeighbour || (isOneSize && hasTooManyShortWaits(waits, fromSeconds, packetSeconds))) {
    return isNearlySaturated
      ? estimated(busy, busy - margin - MISPLACED_IDLE_FACTOR * idle, 1)
      : unknown(NOT_ONE_PLAIN_LINK);
  }
  // Near saturation, the backlogs that a bucket hides are about as common as the next longer ones.
  const hidden = Math.min(shareBetween(waits, topSeconds, packetSeconds), idle);
  const bucket = bucketOf(waits, waits.empty.topSeconds, capacityBps);
  if (bucket === 'shown') {
    if (hidden < MIN_HIDDEN_SHARE * idle && !isNearlySaturated)
      return atLeast(busy - margin, BEHIND_TOKEN_BUCKET);
    return estimated(busy + Math.min(hidden, MAX_HIDDEN_SHARE * idle), busy - margin, 1);
  }
  // Poisson arrivals leave (1 − ρ)(e^ρ − 1) of the time with under a packet's work. A bucket leaves far less.
  const looksPlain = hidden > Math.max(MIN_PLAIN_SHARE * idle * Math.expm1(busy), margin);
  if (bucket === 'untested' && !isNearlySaturated && !looksPlain)
    return atLeast(busy - margin, MAY_BE_SHAPED);
  // Real links may be shapers all the same.
  return estimated(
    busy,
    busy - margin,
    Math.min(busy + margin + (isNoisy(waits) ? BUCKET_PACKETS * hidden : 0), 1),
  );
}
