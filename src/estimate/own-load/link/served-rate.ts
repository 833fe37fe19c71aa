// The rate that the load got of a busy link, over spans long enough to even out slots and noise.
import { blockMargin, blockMeans } from '../../../numerics/blocks.js';
import { quantileOf, sortedCopy } from '../../../numerics/order.js';
import type { LinkName } from '../../report.js';
import { LEAST_SAMPLES } from '../levels.js';
import { busySpans, totalOf, type Departures, type Span } from './departures.js';

/** In bytes a second. */
export interface ServedRate {
  kind: Exclude<LinkName, 'slotted'>;
  rate: number;
  /** Half the width of its 95 % interval. */
  rateMargin: number;
}

/** Slots of 10 ms, or two packets more or less, blur a span this long by 4 %. */
const LONG_SPAN = { seconds: 0.25, packets: 50 };
/** Quartiles need this many spans. */
const LEAST_SPANS = 4;
/** A rate is constant if the middle half of the long spans lies within this share of it. */
const STEADY_SHARE = 0.1;
/** Once its bucket is spent, a shaper holds its rate to within this share. A radio's slow spells do not. */
const SHAPER_SHARE = 0.02;

const rateOf = ({ bytes, leftSeconds }: Span): number => bytes / leftSeconds;

/** The spans at the link's one rate, without those in which a bucket was being spent; null if the rate varies. */
function steadyAmong(spans: readonly Span[]): Span[] | null {
  const rates = sortedCopy(spans.map(rateOf));
  const near = (rate: number, share: number): Span[] =>
    spans.filter((span) => Math.abs(rateOf(span) / rate - 1) <= share);
  const middle = quantileOf(rates, 0.5);
  if (quantileOf(rates, 0.75) - quantileOf(rates, 0.25) <= STEADY_SHARE * middle)
    return near(middle, STEADY_SHARE);
  const slowest = near(quantileOf(rates, 0.1), SHAPER_SHARE);
  return slowest.length >= Math.max(LEAST_SPANS, spans.length / 4) ? slowest : null;
}

/** Null if the link was busy for too few packets, of `fullBytes` each, to tell a rate. */
export function servedRateOf(departures: Departures, fullBytes: number): ServedRate | null {
  const long = busySpans(departures, LONG_SPAN.seconds, LONG_SPAN.packets * fullBytes);
  const isLong = long.length >= LEAST_SPANS;
  const steady = isLong ? steadyAmong(long) : null;
  const spans = steady ?? (isLong ? long : busySpans(departures, 0, LEAST_SAMPLES * fullBytes));
  const total = totalOf(spans);
  if (spans.length < 2 || !(total.leftSeconds * total.bytes > 0)) return null;
  const rate = rateOf(total);
  // A ratio of sums errs by the mean of bytes − rate × time, over the mean time.
  const residuals = Float64Array.from(spans, ({ bytes, leftSeconds }) => bytes - rate * leftSeconds);
  const rateMargin = (blockMargin(blockMeans(residuals)) * spans.length) / total.leftSeconds;
  return { kind: steady ? 'constant' : isLong ? 'varying' : 'unknown', rate, rateMargin };
}
