// simple-statistics takes plain arrays; these work on the typed arrays of a million probes without a copy.

/** The value that leaves `share` of the sorted values at or below it. */
export function quantileOf(sorted: ArrayLike<number>, share: number): number {
  return sorted[Math.min(Math.max(Math.ceil(share * sorted.length) - 1, 0), sorted.length - 1)];
}

/** How many of the sorted values are at or below `limit`. */
export function countUpTo(sorted: ArrayLike<number>, limit: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function sortedCopy(values: ArrayLike<number>): Float64Array {
  return new Float64Array(values).sort();
}

/** The values at up to `limit` evenly spaced indices, sorted: enough for a quantile, at a fixed cost. */
export function sortedSampleOf(
  count: number,
  valueAt: (index: number) => number,
  limit = 1000,
): Float64Array {
  const sample = new Float64Array(Math.min(count, limit));
  for (let i = 0; i < sample.length; i++) sample[i] = valueAt(Math.floor((i * count) / sample.length));
  return sample.sort();
}

export function sortedSample(values: ArrayLike<number>, limit?: number): Float64Array {
  return sortedSampleOf(values.length, (index) => values[index], limit);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
