// The share of time that the link is busy. Poisson probes see time averages, so it is the share that waited.
import { mean } from 'simple-statistics';
import { blockMargin, blockShares } from '../../numerics/blocks.js';
import { excessEvidence } from '../../numerics/evidence.js';
import { clamp, countUpTo, quantileOf, selected } from '../../numerics/order.js';
import type { Losses } from '../buffer/losses.js';
import { meanGapOf, noiseOf, usualNoiseOf, type Waits } from '../delay/waits.js';
import { atLeast, estimated, unknown } from '../figure.js';
import { fullPacketSeconds, type Link } from '../link/link.js';
import type { Figure } from '../report.js';
import { BURST_GAP_SHARE, type Spacing } from '../spacing.js';
import { showsTokenBucket } from './token-bucket.js';

const LOST_IN_NOISE =
  'Waits of a packet or two are lost in the noise of the delays, so idle time does not show. Use finer timestamps.';
const RESTS_ABOVE_BASE =
  'Many probes rest at one delay above the base delay given: an idle link or a steady queue. Check --base-delay.';
const NOT_ONE_PLAIN_LINK =
  'The short waits are not those of one plain link: a token bucket hides some, or other busy links add some. Probe under heavier load.';
const BEHIND_TOKEN_BUCKET =
  'The bottleneck is a shaper, whose token bucket lets light traffic through without a wait. Probe under heavier load.';
/** Of the probes that did not wait: below this, short backlogs are too rare for a link near saturation. */
const MIN_HIDDEN_SHARE = 0.4;
/** A full M/D/1 queue is empty for 1/e of the time that it holds less than one packet's work. */
const MAX_HIDDEN_SHARE = 1 - 1 / Math.E;
const LONGER_THAN_JITTER_SECONDS = 0.02;
/** Below this idle share, even taking all of it for hidden work would change little. */
const NEARLY_SATURATED = 0.1;

/**
 * On one plain link every busy period starts with a whole packet's work and drains through all shorter waits,
 * so those are equally common. A token bucket hides the first packets, and other links add short waits.
 */
function hasTooManyShortWaits({ sortedSeconds }: Waits, fromSeconds: number, packetSeconds: number): boolean {
  const [first, middle, last] = [0, 0.5, 1].map((share) =>
    countUpTo(sortedSeconds, fromSeconds + share * (0.9 * packetSeconds - fromSeconds)),
  );
  return excessEvidence(middle - first, last - first, 0.55) > 3;
}

function withoutEmptyQueue(waits: Waits, link: Link, losses: Losses): Figure {
  const showsBusyLink = link.latticeStepSeconds !== null || link.crossSizes !== null;
  const isBaseKnown = waits.base.source !== 'smallest-delay';
  const waitsLong = isBaseKnown && quantileOf(waits.sortedSeconds, 0.5) > LONGER_THAN_JITTER_SECONDS;
  if (
    !waitsLong &&
    !showsBusyLink &&
    link.capacity.status !== 'estimated' &&
    losses.cause !== 'overflow' &&
    losses.cause !== 'early-drop'
  ) {
    return unknown(
      'The delays neither rest on an empty queue nor show a busy link; they may be host or radio noise. Probe faster, or while the link is loaded.',
    );
  }
  // Probes may have found it empty without making a cluster: those within a sliver of the bottom, or, where
  // not even whole packets show, within a packet of it.
  const blurSeconds =
    showsBusyLink || link.capacity.status === 'estimated' ? 0 : (fullPacketSeconds(link) ?? 0);
  const sliverSeconds =
    Math.max(0.01 * quantileOf(waits.sortedSeconds, 0.99), noiseOf(waits), blurSeconds) +
    waits.baseMarginSeconds;
  const mostIdle = (countUpTo(waits.sortedSeconds, sliverSeconds) + 3) / waits.length;
  if (mostIdle > NEARLY_SATURATED && blurSeconds > 0) return atLeast(1 - mostIdle, LOST_IN_NOISE);
  const likelyIdle = isBaseKnown ? countUpTo(waits.sortedSeconds, 0) / waits.length : 0;
  return estimated(1 - likelyIdle, 1 - mostIdle, 1);
}

const shareBetween = ({ sortedSeconds, length }: Waits, fromSeconds: number, widthSeconds: number): number =>
  (countUpTo(sortedSeconds, fromSeconds + widthSeconds) - countUpTo(sortedSeconds, fromSeconds)) / length;

/** The share of accepted probes that found the queue empty. */
function idleShareOf(waits: Waits, topSeconds: number, spacing: Spacing): { share: number; margin: number } {
  const { sentSeconds, waitSeconds } = waits;
  // In a burst only the first probe sees the queue as it was.
  const burstGapSeconds = BURST_GAP_SHARE * meanGapOf(waits);
  const isFirstOfBurst = (i: number): boolean =>
    i === 0 || sentSeconds[i] - sentSeconds[i - 1] > burstGapSeconds;
  const samples = spacing === 'bursty' ? selected(waitSeconds, isFirstOfBurst) : waitSeconds;
  const shares = blockShares(samples, topSeconds);
  // Waits shorter than the noise fall in the cluster too: about as many as lie just above it.
  const noiseSeconds = noiseOf(waits);
  const justAbove = shareBetween(waits, topSeconds, noiseSeconds);
  const hidden = Math.min(justAbove, 1.5 * shareBetween(waits, topSeconds + noiseSeconds, noiseSeconds));
  return {
    share: clamp(mean(shares) - hidden, 0, 1),
    margin: blockMargin(shares) + justAbove + 3 / samples.length,
  };
}

export function utilizationOf(waits: Waits, link: Link, spacing: Spacing, losses: Losses): Figure {
  if (!waits.empty) return withoutEmptyQueue(waits, link, losses);
  const { centreSeconds, topSeconds } = waits.empty;
  const { share, margin } = idleShareOf(waits, topSeconds, spacing);
  const idle = share * (1 - losses.queueDropRate);
  const busy = 1 - idle;
  const { capacity, crossSizes } = link;
  if (capacity.value === null) return estimated(busy, busy - margin, Math.min(busy + margin, 1));

  const noiseSeconds = noiseOf(waits);
  const packetSeconds = crossSizes
    ? (8 * crossSizes.meanBytes) / capacity.value
    : (fullPacketSeconds(link) ?? 0);
  const isNearlySaturated = idle < NEARLY_SATURATED;
  if (centreSeconds > noiseSeconds && !isNearlySaturated) return unknown(RESTS_ABOVE_BASE);
  if (noiseSeconds > packetSeconds || usualNoiseOf(waits) > packetSeconds / 5) {
    return isNearlySaturated ? estimated(busy, busy - margin, 1) : atLeast(busy - margin, LOST_IN_NOISE);
  }
  // Probes that wait for each other add short waits of their own.
  const fromSeconds = topSeconds + (2 * 8 * waits.typicalBytes) / capacity.value;
  const isOneSize = crossSizes?.sizes.length === 1 && fromSeconds < packetSeconds / 2;
  if (link.hasBusyNeighbour || (isOneSize && hasTooManyShortWaits(waits, fromSeconds, packetSeconds))) {
    return isNearlySaturated ? estimated(busy, busy - margin - 3 * idle, 1) : unknown(NOT_ONE_PLAIN_LINK);
  }
  // A bucket holds at least one packet. Near saturation the backlogs that it hides are about as common as the
  // next longer ones.
  const hidden = Math.min(shareBetween(waits, topSeconds, packetSeconds), idle);
  if (showsTokenBucket(waits, topSeconds, capacity.value)) {
    if (hidden < MIN_HIDDEN_SHARE * idle) return atLeast(busy - margin, BEHIND_TOKEN_BUCKET);
    return estimated(busy + Math.min(hidden, MAX_HIDDEN_SHARE * idle), busy - margin, 1);
  }
  // Real links may be shapers all the same.
  const isReal = noiseSeconds > 4 * waits.resolutionSeconds;
  return estimated(busy, busy - margin, Math.min(busy + margin + (isReal ? 1.5 * hidden : 0), 1));
}
