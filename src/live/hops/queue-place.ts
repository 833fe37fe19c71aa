// Where on a route the queue stands, from each hop's round trips before the load and under it.
import { quantileOf, sortedCopy } from '../../numerics/order.js';

/** One echo to a hop. */
export interface Sample {
  /** When it was sent. */
  atSeconds: number;
  roundTripSeconds: number;
}

/** What a hop answered. Its address is null if it never did. */
export interface HopDelays {
  address: string | null;
  idle: Sample[];
  loaded: Sample[];
}

/** One hop of the route, counted from 1. The last is the far end. What was not measured is null. */
export interface HopRise {
  hop: number;
  address: string | null;
  /** The median round trip before the load. */
  idleSeconds: number | null;
  /** How much longer it was while the queue stood. */
  riseSeconds: number | null;
}

/**
 * `found`: the queue lies after hop `after` (0 is this host) and before hop `before`; any between them were silent.
 * `no-rise`: no delay rose, up to hop `after`. `unseen`: no hop could be timed.
 */
export type QueuePlace = { hops: HopRise[] } & (
  | { status: 'found'; after: number; before: number }
  | { status: 'no-rise'; after: number; before: null }
  | { status: 'unseen'; after: null; before: null }
);

const FEWEST_SAMPLES = 2;
// Routers answer from a slow processor, whose own delay varies by about this much.
const SMALLEST_RISE_SECONDS = 0.002;
// A hop that shows less than this share of the whole rise is not what users feel.
const LEAST_SHARE_OF_RISE = 1 / 3;
const PEAK_QUANTILE = 0.9;
// A few slow answers in a row are a hiccup, and no queue.
const FEWEST_QUEUED_SAMPLES = 3;

const quantile = (samples: Sample[], share: number): number =>
  quantileOf(sortedCopy(samples.map(({ roundTripSeconds }) => roundTripSeconds)), share);

/** The farthest hop shows when the queue stood: while its delay was over half way to its peak. */
function queuedTestOf({ idle, loaded }: HopDelays): ((sample: Sample) => boolean) | null {
  const idleSeconds = quantile(idle, 0.5);
  const halfWaySeconds = (quantile(loaded, PEAK_QUANTILE) - idleSeconds) / 2;
  const noiseSeconds = quantile(idle, 0.75) - quantile(idle, 0);
  const levelSeconds = idleSeconds + Math.max(halfWaySeconds, SMALLEST_RISE_SECONDS, 2 * noiseSeconds);
  const isHigh = ({ roundTripSeconds }: Sample): boolean => roundTripSeconds > levelSeconds;
  const staysHigh = loaded.filter((sample, i) => i > 0 && isHigh(sample) && isHigh(loaded[i - 1]));
  if (staysHigh.length < FEWEST_QUEUED_SAMPLES) return null;
  return ({ atSeconds }) => {
    const distanceOf = (sample: Sample): number => Math.abs(sample.atSeconds - atSeconds);
    return isHigh(
      loaded.reduce((nearest, other) => (distanceOf(other) < distanceOf(nearest) ? other : nearest)),
    );
  };
}

/**
 * Names the first hop whose delay rose, and stayed risen for every hop beyond. A rise at one hop alone is that router's
 * slowness to answer. Rises of 0, 30, 0, 50 and 51 ms put the queue after hop 3 and before hop 4.
 */
export function placeOfQueue(route: HopDelays[]): QueuePlace {
  const farthest = route.findLast(
    ({ idle, loaded }) => idle.length > 0 && loaded.length > FEWEST_QUEUED_SAMPLES,
  );
  const isQueued = farthest && queuedTestOf(farthest);
  const hops = route.map(({ address, idle, loaded }, i): HopRise => {
    const idleSeconds = idle.length > 0 ? quantile(idle, 0.5) : null;
    const samples = isQueued ? loaded.filter(isQueued) : loaded;
    const isTimed = idleSeconds !== null && samples.length >= FEWEST_SAMPLES;
    const riseSeconds = isTimed ? Math.max(quantile(samples, 0.5) - idleSeconds, 0) : null;
    return { hop: i + 1, address, idleSeconds, riseSeconds };
  });
  if (!farthest) return { status: 'unseen', after: null, before: null, hops };
  const last = route.indexOf(farthest) + 1;
  if (!isQueued) return { status: 'no-rise', after: last, before: null, hops };

  const leastSeconds = LEAST_SHARE_OF_RISE * (hops[last - 1].riseSeconds ?? 0);
  const after =
    hops.findLast(({ riseSeconds }) => riseSeconds !== null && riseSeconds < leastSeconds)?.hop ?? 0;
  const before = hops.find(({ hop, riseSeconds }) => hop > after && riseSeconds !== null)?.hop;
  return before ? { status: 'found', after, before, hops } : { status: 'no-rise', after, before: null, hops };
}
