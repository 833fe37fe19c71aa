// When a probe arrives before the one ahead has left, the link stays busy between them. The gap between
// their departures is then one probe's service time plus that of whole cross packets.
import { clamp, quantileOf, sortedCopy, sortedSampleOf } from '../../numerics/order.js';
import { findPeaks, type Peak } from '../../numerics/peaks.js';
import type { Waits } from '../delay/waits.js';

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

const MAX_PAIRS = 4000;
/** Clocks that print nanoseconds often tick only about once a microsecond. */
const CLOCK_COMB_SECONDS = 4e-6;
/** A cluster of empty-queue delays this wide could be a steady queue instead. */
const MIN_HIDING_SECONDS = 2e-5;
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

export function busyGapsOf(waits: Waits): BusyGaps {
  const { sentSeconds, waitSeconds } = waits;
  const sendGapOf = (i: number): number => sentSeconds[i] - sentSeconds[i - 1];
  const candidates = busyPairs(waits);

  // The closest pairs say the most. Of a long trace's, the closer part is thinned evenly.
  const keptShare = clamp(MAX_PAIRS / candidates.length, 0.2, 1);
  const stride = Math.max(Math.floor((candidates.length * keptShare) / MAX_PAIRS), 1);
  const usualGaps = sortedSampleOf(candidates.length, (k) => sendGapOf(candidates[k]), 400);
  const longestGap = keptShare < 1 ? 1.001 * quantileOf(usualGaps, keptShare) : Infinity;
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
    1.1 * waits.resolutionSeconds,
    CLOCK_COMB_SECONDS,
  );
  return { length, sendGapSeconds, departureGapSeconds, isCertain, peaks, toleranceSeconds: tolerance };
}
