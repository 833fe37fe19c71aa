// Fits a token bucket to the losses: it drops a packet just when the bytes passed reach bucket + rate × time.
import { clamp } from '../../../numerics/order.js';
import type { Load } from '../load.js';

/** A stretch of the load. */
export type Packets = Pick<Load, 'length' | 'sentSeconds' | 'bytes' | 'lost' | 'fullBytes'>;

/** A bucket that fills at `rate` bytes a second, up to `depthBytes`. */
export interface Bucket {
  rate: number;
  depthBytes: number;
}

/** The best bucket, and the range of those that fit about as well. */
export interface BucketFit extends Bucket {
  low: Bucket;
  high: Bucket;
}

/** A bucket must hold a packet, and one that holds barely two would explain the loss of any second packet. */
const LEAST_DEPTH_PACKETS = 2.5;
/** A sender that stalls after each loss may use as little as a hundredth of the rate. */
const RATE_RANGE = 100;
/** The first search for the rate is on a grid of this ratio, since the misfit is flat far from its valley. */
const GRID_RATIO = 1.5;
/** Under steady overload the valley is too narrow for the grid, and lies within this ratio of the pace between losses. */
const HINT_RATIO = 1.1;
/** Searches end at this share of their value. */
const PRECISION = 0.001;
/** A fit is plausible within this share of the least misfit and a packet: other traffic and send times account for that. */
const PLAUSIBLE_SHARE = 0.25;
/** Within this share of the same, two fits are a tie. */
const TIE_SHARE = 0.01;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * Plays the packets through a bucket, and returns the bytes by which its tokens had to be put right to agree with
 * their fates. It starts full, or empty at a loss. `observe` is given the tokens that each packet found.
 */
export function misfitOf(
  { length, sentSeconds, bytes, lost }: Packets,
  { rate, depthBytes }: Bucket,
  observe?: (i: number, tokenBytes: number) => void,
): number {
  let [tokenBytes, misfitBytes] = [lost[0] ? 0 : depthBytes, 0];
  for (let i = 0; i < length; i++) {
    if (i > 0) tokenBytes = Math.min(tokenBytes + rate * (sentSeconds[i] - sentSeconds[i - 1]), depthBytes);
    observe?.(i, tokenBytes);
    const spareBytes = tokenBytes - bytes[i];
    // A loss counts for a packet at most, so that a stray one does not empty the bucket.
    const wrongBytes = lost[i] ? clamp(spareBytes, 0, bytes[i]) : Math.max(-spareBytes, 0);
    misfitBytes += wrongBytes;
    tokenBytes = lost[i] ? tokenBytes - wrongBytes : spareBytes + wrongBytes;
  }
  return misfitBytes;
}

/** Golden-section search on a logarithmic scale: where `f` is least between `low` and `high`, and its value there. */
function lowestOf(f: (x: number) => number, low: number, high: number): [number, number] {
  const between = (from: number, to: number): number => from * (to / from) ** GOLDEN;
  let [left, right] = [between(high, low), between(low, high)];
  let [atLeft, atRight] = [f(left), f(right)];
  while (high / low > 1 + PRECISION) {
    if (atLeft <= atRight) {
      [high, right, atRight] = [right, left, atLeft];
      atLeft = f((left = between(high, low)));
    } else {
      [low, left, atLeft] = [left, right, atRight];
      atRight = f((right = between(low, high)));
    }
  }
  return [left, atLeft];
}

/** As `lowestOf`, for an `f` with several valleys: each that shows on a grid is searched, and one at `hint`. */
function deepestValleyOf(
  f: (x: number) => number,
  low: number,
  high: number,
  hint: number,
): [number, number] {
  const grid: number[] = [];
  for (let x = low; x < high; x *= GRID_RATIO) grid.push(x);
  const values = grid.map(f);
  return grid
    .filter((_, k) => !(values[k] >= values[k - 1] || values[k] > values[k + 1]))
    .map((x) => lowestOf(f, Math.max(x / GRID_RATIO, low), Math.min(x * GRID_RATIO, high)))
    .reduce(
      (best, valley) => (valley[1] < best[1] ? valley : best),
      lowestOf(f, hint / HINT_RATIO, hint * HINT_RATIO),
    );
}

/** From `inside`, where `excess` is negative, the place toward `end` at which it reaches 0; `end` if it never does. */
const edgeOf = (excess: (x: number) => number, inside: number, end: number): number => {
  if (excess(end) <= 0) return end;
  let outside = end;
  while (Math.abs(Math.log(outside / inside)) > PRECISION) {
    const middle = Math.sqrt(inside * outside);
    if (excess(middle) <= 0) inside = middle;
    else outside = middle;
  }
  return inside;
};

/**
 * The pace at which bytes passed between losses, in bytes a second: from the first to the last, and the fastest;
 * then all the bytes passed.
 * The bucket is empty at every loss, so neither exceeds its rate, once a packet is allowed for.
 */
function pacesOf({ length, sentSeconds, bytes, lost, fullBytes }: Packets): [number, number, number] {
  const losses: { seconds: number; passedBytes: number }[] = [];
  let passedBytes = 0;
  for (let i = 0; i < length; i++) {
    if (lost[i]) losses.push({ seconds: sentSeconds[i], passedBytes });
    else passedBytes += bytes[i];
  }
  const pace = (from: number, to: number): number =>
    (losses[to].passedBytes - losses[from].passedBytes - LEAST_DEPTH_PACKETS * fullBytes) /
    (losses[to].seconds - losses[from].seconds);
  const overall = losses.length > 1 ? pace(0, losses.length - 1) : 0;
  let fastest = overall;
  for (let lag = 1; lag < losses.length; lag *= 2) {
    for (let k = lag; k < losses.length; k++) if (pace(k - lag, k) > fastest) fastest = pace(k - lag, k);
  }
  return [overall, Math.min(fastest, RATE_RANGE * overall), passedBytes];
}

/** Null without two losses at different times that have some packets passed between them. */
export function fitBucket(packets: Packets): BucketFit | null {
  const { fullBytes } = packets;
  const [overallRate, fastestRate, passedBytes] = pacesOf(packets);
  const leastRate = overallRate / GRID_RATIO;
  const leastDepthBytes = LEAST_DEPTH_PACKETS * fullBytes;
  if (!(leastRate > 0 && leastRate < Infinity)) return null;

  const misfitAt = (rate: number) => (depthBytes: number) => misfitOf(packets, { rate, depthBytes });
  const bestAt = (rate: number): [number, number] => lowestOf(misfitAt(rate), leastDepthBytes, passedBytes);
  const mostRate = HINT_RATIO * RATE_RANGE * overallRate;
  const [best, leastBytes] = deepestValleyOf((rate) => bestAt(rate)[1], leastRate, mostRate, fastestRate);
  const ratesWithin = (allowedBytes: number): number[] =>
    [leastRate, mostRate].map((end) => edgeOf((x) => bestAt(x)[1] - allowedBytes, best, end));
  // A bucket that refills between bursts leaves the valley a flat floor, whose middle is the best guess.
  const floor = ratesWithin(leastBytes + TIE_SHARE * (leastBytes + fullBytes));
  const rate = (floor[0] + floor[1]) / 2;
  const [depthBytes] = bestAt(rate);
  const allowedBytes = leastBytes + PLAUSIBLE_SHARE * (leastBytes + fullBytes);
  const [low, high] = ratesWithin(allowedBytes).map((edge, side) => ({
    rate: edge,
    depthBytes: edgeOf(
      (x) => misfitAt(rate)(x) - allowedBytes,
      depthBytes,
      side ? passedBytes : leastDepthBytes,
    ),
  }));
  return { rate, depthBytes, low, high };
}
