import { excessEvidence } from './evidence.js';
import { countUpTo } from './order.js';

/** A cluster of nearly equal values: their mean, and how many they are. */
export interface Peak {
  centre: number;
  count: number;
}

const MIN_EVIDENCE = 12;
/** A peak has been seen whole once a window twice as wide adds less than this share. */
const SETTLED_GROWTH = 0.2;

/** For each value, how many lie in the window of this width that it opens. */
function windowCounts(sorted: Float64Array, width: number): Uint32Array {
  const counts = new Uint32Array(sorted.length);
  for (let start = 0, end = 0; start < sorted.length; start++) {
    while (end < sorted.length && sorted[end] <= sorted[start] + width) end++;
    counts[start] = end - start;
  }
  return counts;
}

function countWithin(sorted: Float64Array, centre: number, reach: number): number {
  return countUpTo(sorted, centre + reach) - countUpTo(sorted, centre - reach);
}

function peakAt(sorted: Float64Array, start: number, count: number, tolerance: number): Peak | null {
  const middle = sorted[start + (count >> 1)];
  if (
    excessEvidence(count, Math.max(countWithin(sorted, middle, 4 * tolerance), count), 1 / 4) < MIN_EVIDENCE
  )
    return null;
  let sum = 0;
  for (let i = start; i < start + count; i++) sum += sorted[i];
  return { centre: sum / count, count };
}

function fullest(counts: Uint32Array, start: number, end: number): number {
  let best = start;
  for (let i = start; i < end; i++) if (counts[i] > counts[best]) best = i;
  return best;
}

/** The clusters of half-width `tolerance` that stand well above their surroundings, in ascending order. */
function peaksAt(sorted: Float64Array, counts: Uint32Array, tolerance: number): Peak[] {
  const peaks: Peak[] = [];
  for (let start = 0; start < sorted.length;) {
    const best = fullest(counts, start, start + counts[start]);
    if (best > start) {
      start = best;
      continue;
    }
    const peak = counts[start] > 8 ? peakAt(sorted, start, counts[start], tolerance) : null;
    if (peak) peaks.push(peak);
    start += counts[start];
  }
  return peaks;
}

/**
 * Sharp peaks of unknown width: the tolerance is doubled from `finest` until the tallest is seen whole. A peak
 * holds far more than a quarter of the values within four tolerances of it. Many like peaks within `combWidth` are
 * one blurred peak, cut up by rounding. Both widths are in the values' unit.
 *
 * @example
 * findPeaks(new Float64Array(50).fill(7), 0.1, 1).peaks; // [{ centre: 7, count: 50 }]
 */
export function findPeaks(
  sorted: Float64Array,
  finest: number,
  combWidth: number,
): { peaks: Peak[]; tolerance: number } {
  const range = sorted.length > 0 ? sorted[sorted.length - 1] - sorted[0] : 0;
  for (let tolerance = finest; sorted.length > 0 && tolerance <= Math.max(range, finest); tolerance *= 2) {
    const counts = windowCounts(sorted, 2 * tolerance);
    const best = fullest(counts, 0, counts.length);
    const tallest = peakAt(sorted, best, counts[best], tolerance);
    const isWhole =
      tallest && countWithin(sorted, tallest.centre, 2 * tolerance) < (1 + SETTLED_GROWTH) * tallest.count;
    if (isWhole && countWithin(sorted, tallest.centre, combWidth) < 4 * tallest.count) {
      return { peaks: peaksAt(sorted, counts, tolerance), tolerance };
    }
  }
  return { peaks: [], tolerance: finest };
}
