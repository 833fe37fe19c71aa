// When a probe arrives before the one ahead has left, the link stays busy between them. The gap between
// their departures is then one probe's service time plus that of whole cross packets.
import { clamp, quantileOf, sortedCopy, sortedSampleOf } from '../../numerics/order.js';
import { findPeaks, type Peak } from '../../numerics/peaks.js';
import type { Waits } from '../delay/waits.js';

/** Pairs of successive probes between which the link was busy. */
export interface BusyGaps {
  length: number;
  sendGapSeconds: Float64Array;
  departureGapSeconds: Float64Array;
  /** 1 where the link was certainly busy throughout the gap, 0 where it only may have been. */
  isCertain: Uint8Array;
  /** The departure gaps that recur, and how exactly they do. */
  peaks: Peak[];
  toleranceSeconds: number;
}

/** More pairs would cost time and sharpen no peak. */
const MAX_PAIRS = 4000;
/** However long the trace, pairs are drawn from this share of the send gaps, so that some hold cross packets. */
const MIN_KEPT_SHARE = 0.2;
const GAPS_SAMPLED = 400;
/** A value may be off by a whole step of the clock, and by rounding. */
const TOLERANCE_STEPS = 1.1;
/** Clocks that print nanoseconds often tick only about once a microsecond. */
const CLOCK_COMB_SECONDS = 4e-6;
/** A cluster of empty-queue delays this wide could be a steady queue instead. */
const MIN_HIDING_SECONDS = 2e-5;
/** With fewer certain pairs no peak would show, so likely ones are used too. */
const MIN_PAIRS = 200;

/** The second probes of the pairs to look at. */
function busyPairs({ length, sentSeconds, waitSeconds, bytes, typicalBytes, empty }: Waits): Uint32Array {
  const mayHideWaits = empty !== null && empty.topSeconds > MIN_HIDING_SECONDS;
  const pairs = new Uint32Array(length);
  const collect = (mustOverlap: boolean): Uint32Array => {
    let count = 0;
    for (let i = 1; i < length; i++) {
      const overlaps = sentSeconds[i] - sentSeconds[i - 1] < Math.max(waitSeconds[i - 1], waitSeconds[i]);
      const bothWaited =
        !empty || mayHideWaits || Math.min(waitSeconds[i - 1], waitSeconds[i]) > empty.topSeconds;
      if (bytes[i - 1] === typicalBytes && (mustOverlap ? overlaps : overlaps || bothWaited))
        pairs[count++] = i;
    }
    return pairs.subarray(0, count);
  };
  // A link that is never or seldom idle stays busy even between probes that are far apart.
  const overlapping = empty ? collect(true) : null;
  return overlapping && overlapping.length >= MIN_PAIRS ? overlapping : collect(false);
}

/** The departure gaps of the closest busy pairs, and their peaks. */
export function busyGapsOf(waits: Waits): BusyGaps {
  const { sentSeconds, waitSeconds } = waits;
  const sendGapOf = (i: number): number => sentSeconds[i] - sentSeconds[i - 1];
  const candidates = busyPairs(waits);

  // The closest pairs say the most. Of a long trace's, the closer part is thinned evenly.
  const keptShare = clamp(MAX_PAIRS / candidates.length, MIN_KEPT_SHARE, 1);
  const stride = Math.max(Math.floor((candidates.length * keptShare) / MAX_PAIRS), 1);
  const usualGaps = sortedSampleOf(candidates.length, (k) => sendGapOf(candidates[k]), GAPS_SAMPLED);
  const longestGap = keptShare < 1 ? quantileOf(usualGaps, keptShare) + waits.resolutionSeconds : Infinity;
  let length = 0;
  for (let k = 0; k < candidates.length; k += stride) {
    if (sendGapOf(candidates[k]) <= longestGap) candidates[length++] = candidates[k];
  }

  const sendGapSeconds = new Float64Array(length);
  const departureGapSeconds = new Float64Array(length);
  const isCertain = new Uint8Array(length);
  for (let k = 0; k < length; k++) {
    const i = candidates[k];
    sendGapSeconds[k] = sendGapOf(i);
    departureGapSeconds[k] = sendGapSeconds[k] + waitSeconds[i] - waitSeconds[i - 1];
    isCertain[k] = Number(!waits.empty || sendGapSeconds[k] < waitSeconds[i - 1]);
  }
  const { peaks, tolerance } = findPeaks(
    sortedCopy(departureGapSeconds),
    TOLERANCE_STEPS * waits.resolutionSeconds,
    CLOCK_COMB_SECONDS,
  );
  return { length, sendGapSeconds, departureGapSeconds, isCertain, peaks, toleranceSeconds: tolerance };
}

/** Gaps within this many tolerances of a peak belong to it: each of two timestamps errs, and then some. */
export const PEAK_REACH = 3;
