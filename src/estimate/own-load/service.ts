// The link's rate and how steadily it serves, from the steps in which it was busy.
import { blockMargin, blockMeans } from '../../numerics/blocks.js';
import { fitLine } from '../../numerics/line.js';
import { quantileOf, sortedCopy } from '../../numerics/order.js';
import type { LinkName } from '../report.js';
import { busySpans, busySteps, totalOf, type Departures, type Span } from './departures.js';
import { FRAMING_SHARE, LEAST_SAMPLES } from './levels.js';
import { lineRateOf } from './line-rate.js';
import type { Load } from './load.js';

/** Rates are in bytes a second. */
export interface Service {
  kind: LinkName;
  /** The link's; the mean under load where it varies. */
  rate: number;
  /** Half the width of the rate's 95 % interval. */
  rateMargin: number;
  /** What the load got while the link was busy. */
  ownRate: number;
  /** `rate` counts other traffic too. Otherwise none showed, and `rate` is what the load got. */
  seesOthers: boolean;
  /** The usual time from one burst of departures to the next; a packet's time on a link that serves them singly. */
  burstSeconds: number;
}

/** Enough single steps for a peak of 5 % to hold hundreds, at a fixed cost. */
export const MOST_STEPS = 8000;
/** Several of a radio's slots, and short beside the time in which a sender changes its pace. */
const SHORT_SPAN_SECONDS = 0.02;
/** Slots of 10 ms, or two packets more or less, blur a span this long by 4 %. */
const LONG_SPAN = { seconds: 0.25, packets: 50 };
/** Quartiles need this many long spans. */
const LEAST_LONG_SPANS = 4;
/** A rate is constant if the middle half of the long spans lies within this share of it. */
const STEADY_SHARE = 0.1;
/** A departure that took under a quarter of its time on the link came in a burst with the one before it. */
const BUNCHED_SHARE = 0.25;
/** Receivers acknowledge in pairs and shapers may release in pairs, so bursts count as slots from this many packets. */
const SLOT_PACKETS = 2.5;

/** A count of packets that a span needs, so that one packet more or less is no great part of it. */
const spanBytes = (load: Load): number => LEAST_SAMPLES * load.fullBytes;

/**
 * The share u of the link that other traffic takes; 0 unless it shows at the 95 % level.
 * From left = bytes / C + u · sent and growth = left − sent, left / bytes falls with growth / bytes at the slope
 * u / (1 − u). Noise and a varying rate raise both together, so they can hide other traffic but never feign it.
 */
export function otherShareOf(spans: readonly Span[]): number {
  if (spans.length < LEAST_SAMPLES) return 0;
  const { slope, slopeMargin } = fitLine(
    spans.map(({ leftSeconds, sentSeconds, bytes }) => (leftSeconds - sentSeconds) / bytes),
    spans.map(({ leftSeconds, bytes }) => leftSeconds / bytes),
  );
  return slope + slopeMargin < 0 ? slope / (slope - 1) : 0;
}

/** The time between bursts that the median byte saw, in seconds. */
function burstSecondsOf(steps: readonly Span[], rate: number, packetSeconds: number): number {
  let bunched = 0;
  const pauses: number[] = [];
  for (const { leftSeconds, bytes } of steps) {
    if (leftSeconds < (BUNCHED_SHARE * bytes) / rate) bunched++;
    else pauses.push(leftSeconds);
  }
  // Without bunching, a long step is only an acknowledgement of many packets.
  const showsBursts = bunched >= Math.max(LEAST_SAMPLES, 0.02 * steps.length);
  return showsBursts ? Math.max(quantileOf(sortedCopy(pauses), 0.5), packetSeconds) : packetSeconds;
}

type Rate = Pick<Service, 'kind' | 'rate' | 'rateMargin' | 'seesOthers'>;

function rateOverSpans(departures: Departures, load: Load, otherShare: number): Rate {
  const rateOf = ({ bytes, leftSeconds, sentSeconds }: Span): number =>
    bytes / (leftSeconds - otherShare * sentSeconds);
  const long = busySpans(departures, LONG_SPAN.seconds, LONG_SPAN.packets * load.fullBytes);
  const isLong = long.length >= LEAST_LONG_SPANS;
  const spans = isLong ? long : busySpans(departures, 0, spanBytes(load));
  const rates = sortedCopy(spans.map(rateOf));
  const middle = quantileOf(rates, 0.5);
  const isSteady = quantileOf(rates, 0.75) - quantileOf(rates, 0.25) <= STEADY_SHARE * middle;
  // What strays from a steady rate is a bucket being spent, or a stall.
  const kept =
    isLong && isSteady ? spans.filter((span) => Math.abs(rateOf(span) / middle - 1) <= STEADY_SHARE) : spans;
  const rate = rateOf(totalOf(kept));
  const byteSeconds = Float64Array.from(kept, (span) => 1 / rateOf(span));
  return {
    kind: !isLong ? 'unknown' : isSteady ? 'constant' : 'varying',
    rate,
    rateMargin: rate * (rate * blockMargin(blockMeans(byteSeconds)) + FRAMING_SHARE),
    seesOthers: otherShare > 0,
  };
}

/** Null if the link was busy for too few packets to tell a rate. */
export function serviceOf(load: Load, departures: Departures, isInterleaved: boolean): Service | null {
  const spans = busySpans(departures, 0, spanBytes(load));
  const total = totalOf(spans);
  if (spans.length < 2 || !(total.leftSeconds > 0)) return null;
  const ownRate = total.bytes / total.leftSeconds;
  const steps = busySteps(departures, MOST_STEPS).map((step) =>
    isInterleaved ? { ...step, bytes: load.bytes[step.packet] } : step,
  );
  const lineRate = lineRateOf(steps, isInterleaved) ?? 0;
  const otherShare = (): number =>
    isInterleaved ? 0 : otherShareOf(busySpans(departures, SHORT_SPAN_SECONDS, spanBytes(load)));
  const found: Rate =
    lineRate > ownRate * (1 - FRAMING_SHARE)
      ? { kind: 'constant', rate: lineRate, rateMargin: FRAMING_SHARE * lineRate, seesOthers: true }
      : rateOverSpans(departures, load, otherShare());

  const packetSeconds = load.fullBytes / found.rate;
  const burstSeconds = isInterleaved ? packetSeconds : burstSecondsOf(steps, found.rate, packetSeconds);
  const isSlotted = burstSeconds > Math.max(SLOT_PACKETS * packetSeconds, load.noiseSeconds);
  return { ...found, kind: isSlotted ? 'slotted' : found.kind, ownRate, burstSeconds };
}
