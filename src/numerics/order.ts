// simple-statistics takes plain arrays; these work on the typed arrays of a million probes without a copy.

/**
 * The value that leaves `share` of the n sorted values at or below it: the ⌈share · n⌉-th.
 *
 * @example
 * quantileOf([10, 20, 30, 40], 0.75); // 30
 */
export function quantileOf(sorted: ArrayLike<number>, share: number): number {
  return sorted[Math.min(Math.max(Math.ceil(share * sorted.length) - 1, 0), sorted.length - 1)];
}

/** The middle one of the sorted values; of two, the lower. */
export const medianOf = (sorted: ArrayLike<number>): number => quantileOf(sorted, 0.5);

/**
 * How many of the sorted values are at or below `limit`, in log n steps.
 *
 * @example
 * countUpTo([10, 20, 20, 40], 20); // 3
 */
export function countUpTo(sorted: ArrayLike<number>, limit: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

const BUCKET_SORT_FROM = 200;
const SMALL_BUCKET = 24;
const MOST_BUCKETS = 2 ** 18;

// Each loop has a function to itself. V8 compiles a function anew for every long loop that it meets in it.

function widen(range: Float64Array, values: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    if (values[i] < range[0]) range[0] = values[i];
    if (values[i] > range[1]) range[1] = values[i];
  }
}

function countBuckets(values: Float64Array, low: number, scale: number, next: Uint32Array): void {
  for (let i = 0; i < values.length; i++) next[(((values[i] - low) * scale) | 0) + 1]++;
}

function accumulate(counts: Uint32Array): void {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
}

function scatter(
  values: Float64Array,
  low: number,
  scale: number,
  next: Uint32Array,
  into: Float64Array,
): void {
  for (let i = 0; i < values.length; i++) into[next[((values[i] - low) * scale) | 0]++] = values[i];
}

/** The first bucket from `bucket` on that is too full for insertion; `ends.length` if there is none. */
function nextCrowded(ends: Uint32Array, bucket: number): number {
  let start = bucket > 0 ? ends[bucket - 1] : 0;
  while (bucket < ends.length && ends[bucket] - start <= SMALL_BUCKET) start = ends[bucket++];
  return bucket;
}

function sortByInsertion(values: Float64Array): void {
  for (let i = 1; i < values.length; i++) {
    const value = values[i];
    let k = i;
    for (; k > 0 && values[k - 1] > value; k--) values[k] = values[k - 1];
    values[k] = value;
  }
}

/** Buckets, then insertion: three times as fast as the built-in sort on waits, which are smoothly spread. */
export function sortedCopy(
  values: ArrayLike<number>,
  sorted: Float64Array = new Float64Array(values.length),
): Float64Array {
  const source = values instanceof Float64Array ? values : new Float64Array(values);
  const range = Float64Array.of(Infinity, -Infinity);
  widen(range, source);
  const [low, high] = range;
  const buckets = Math.min(source.length, MOST_BUCKETS);
  const scale = (buckets - 1) / (high - low);
  if (source.length < BUCKET_SORT_FROM || !(scale > 0 && scale < Infinity)) {
    sorted.set(source);
    return low === high ? sorted : sorted.sort();
  }

  const next = new Uint32Array(buckets + 1);
  countBuckets(source, low, scale, next);
  accumulate(next);
  scatter(source, low, scale, next, sorted);
  for (let bucket = nextCrowded(next, 0); bucket < buckets; bucket = nextCrowded(next, bucket + 1)) {
    const crowd = sorted.subarray(next[bucket - 1] ?? 0, next[bucket]);
    sortedCopy(crowd.slice(), crowd);
  }
  sortByInsertion(sorted);
  return sorted;
}

/** The values for which `keep` holds; the built-in filter is ten times slower on typed arrays. */
export function selected(values: Float64Array, keep: (index: number) => boolean): Float64Array {
  const kept = new Float64Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (keep(i)) kept[count++] = values[i];
  return kept.subarray(0, count);
}

/** Up to `limit` of the indices from `start` to `end` for which `keep` holds, evenly spread among them. */
export function sampleWhere(
  start: number,
  end: number,
  keep: (index: number) => boolean,
  limit: number,
): number[] {
  let count = 0;
  for (let i = start; i < end; i++) if (keep(i)) count++;
  const stride = Math.max(count / limit, 1);
  const sample: number[] = [];
  for (let i = start, seen = 0; i < end; i++) {
    if (keep(i) && seen++ >= Math.floor(sample.length * stride)) sample.push(i);
  }
  return sample;
}

/** The plain sum, with no correction for rounding; 0 for no values. */
export function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** The values at up to `limit` evenly spaced indices, sorted: enough for a quantile, at a fixed cost. */
export function sortedSampleOf(
  count: number,
  valueAt: (index: number) => number,
  limit = 1000,
): Float64Array {
  const sample = new Float64Array(Math.min(count, limit));
  for (let i = 0; i < sample.length; i++) sample[i] = valueAt(Math.floor((i * count) / sample.length));
  return sortedCopy(sample);
}

/**
 * Up to `limit` (1,000) evenly spaced ones of the values, sorted.
 *
 * @example
 * sortedSample([4, 3, 2, 1], 2); // [2, 4]
 */
export function sortedSample(values: ArrayLike<number>, limit?: number): Float64Array {
  return sortedSampleOf(values.length, (index) => values[index], limit);
}

/**
 * The nearest value from `low` to `high`: min(max(value, low), high).
 *
 * @example
 * clamp(1.2, 0, 1); // 1
 */
export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
