// When a probe arrives before the one ahead has left, the link stays busy between them. The gap between
// their departures is then one probe's service time plus that of whole cross packets.
import { quantileOf, sortedCopy, sortedSample } from '../../numerics/order.js';
import { findPeaks, type Peak } from '../../numerics/peaks.js';
import type { Waits } from '../delay/waits.js';

export interface BusyGaps {
  length: number;
  sendGapSeconds: Float64Array;
  departureGapSeconds: Float64Array;
  /** The departure gaps that recur, and how exactly they do. */
  peaks: Peak[];
  toleranceSeconds: number;
}

const MAX_PAIRS = 4000;

export function busyGapsOf(waits: Waits): BusyGaps {
  const { sentSeconds, waitSeconds, bytes, typicalBytes } = waits;
  // Under a standing queue the waits read too short, and the link is busy throughout.
  const isAlwaysBusy = waits.base.source === 'smallest-delay';
  const sendGaps = new Float64Array(waits.length);
  const departureGaps = new Float64Array(waits.length);
  let count = 0;
  for (let i = 1; i < waits.length; i++) {
    const sendGap = sentSeconds[i] - sentSeconds[i - 1];
    const overlaps = sendGap < Math.max(waitSeconds[i - 1], waitSeconds[i]);
    if (bytes[i - 1] !== typicalBytes || !(overlaps || isAlwaysBusy)) continue;
    sendGaps[count] = sendGap;
    departureGaps[count++] = sendGap + waitSeconds[i] - waitSeconds[i - 1];
  }

  // The closest pairs say the most. Of a long trace's, the closer half is thinned evenly.
  const keptShare = Math.max(Math.min(MAX_PAIRS / count, 1), 0.5);
  const longestGap =
    keptShare < 1 ? 1.001 * quantileOf(sortedSample(sendGaps.subarray(0, count), 400), keptShare) : Infinity;
  const stride = Math.max(Math.floor((count * keptShare) / MAX_PAIRS), 1);
  let length = 0;
  for (let i = 0; i < count; i += stride) {
    if (sendGaps[i] > longestGap) continue;
    sendGaps[length] = sendGaps[i];
    departureGaps[length++] = departureGaps[i];
  }
  const departureGapSeconds = departureGaps.subarray(0, length);
  const { peaks, tolerance } = findPeaks(sortedCopy(departureGapSeconds), 1.1 * waits.resolutionSeconds);
  return {
    length,
    sendGapSeconds: sendGaps.subarray(0, length),
    departureGapSeconds,
    peaks,
    toleranceSeconds: tolerance,
  };
}
