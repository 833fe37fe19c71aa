// The link's rate and how steadily it serves, from the steps in which it was busy.
import { quantileOf, sortedCopy } from '../../../numerics/order.js';
import type { LinkName } from '../../report.js';
import { FRAMING_SHARE, LEAST_SAMPLES } from '../levels.js';
import type { Load } from '../load.js';
import { busySteps, type Departures, type Span, type Step } from './departures.js';
import { lineRateOf } from './line-rate.js';
import { ownShareOf } from './other-traffic.js';
import type { ServedRate } from './served-rate.js';

/** Rates are in bytes a second. */
export interface Service {
  kind: LinkName;
  /** The link's; the mean under load where it varies. */
  rate: number;
  /** Half the width of the rate's 95 % interval. */
  rateMargin: number;
  /** What the load got while the link was busy. */
  ownRate: number;
  /** Other traffic would have shown, and `rate` counts it. Otherwise `rate` is what the load got. */
  seesOthers: boolean;
  /** The usual time from one burst of departures to the next; a packet's time on a link that serves them singly. */
  burstSeconds: number;
}

/** Whose queue the load waits in: one `shared` with all traffic, its `own`, or one for `each` of its connections. */
export type Sharing = 'shared' | 'own' | 'each';

/** A departure that took under a quarter of its time on the link came in a burst with the one before it. */
const BUNCHED_SHARE = 0.25;
/** Late timestamps bunch fewer of the steps than this. */
const STRAY_BUNCHED_SHARE = 0.02;
/** Receivers acknowledge in pairs and shapers may release in pairs, so bursts count as slots from this many packets. */
const SLOT_PACKETS = 2.5;

/** The median pause between bursts of departures, in seconds; null if they do not come in bursts. */
function pauseSecondsOf(steps: readonly Span[], rate: number): number | null {
  const pauses = steps
    .filter(({ leftSeconds, bytes }) => leftSeconds >= (BUNCHED_SHARE * bytes) / rate)
    .map(({ leftSeconds }) => leftSeconds);
  const bunched = steps.length - pauses.length;
  // Without bunching, a long step is only an acknowledgement of many packets.
  if (bunched < Math.max(LEAST_SAMPLES, STRAY_BUNCHED_SHARE * steps.length)) return null;
  return quantileOf(sortedCopy(pauses), 0.5) ?? null;
}

/** The link's rate by the most exact way that the steps allow: a sharp peak, a mean, or what the load got. */
function rateOf(
  steps: readonly Step[],
  served: ServedRate,
  sharing: Sharing,
  isClocked: boolean,
): ServedRate & Pick<Service, 'seesOthers'> {
  const lineRate = lineRateOf(steps, served.rate, sharing !== 'shared');
  if (lineRate !== null) return { kind: 'constant', rate: lineRate, rateMargin: 0, seesOthers: true };
  // A clocked sender repeats the link's bursts, so what it sends together leaves together.
  const isEchoed = isClocked && pauseSecondsOf(steps, served.rate) !== null;
  const own = sharing === 'shared' && !isEchoed ? ownShareOf(steps) : null;
  if (!own) return { ...served, seesOthers: false };
  const { share, margin } = own;
  const rateMargin = (served.rateMargin + (served.rate * margin) / share) / share;
  return { kind: served.kind, rate: served.rate / share, rateMargin, seesOthers: true };
}

/** `served` is what the load got of the link. */
export function serviceOf(load: Load, departures: Departures, served: ServedRate, sharing: Sharing): Service {
  const isInterleaved = sharing === 'each';
  // Between interleaved connections, only the acknowledged packet itself is sure to be in a step.
  const steps = busySteps(departures).map((step) =>
    isInterleaved ? { ...step, bytes: load.bytes[step.packet] } : step,
  );
  const { kind, rate, rateMargin, seesOthers } = rateOf(steps, served, sharing, load.isClocked);
  const packetSeconds = load.fullBytes / rate;
  const burstSeconds = Math.max((!isInterleaved && pauseSecondsOf(steps, rate)) || 0, packetSeconds);
  const isSlotted = burstSeconds > Math.max(SLOT_PACKETS * packetSeconds, load.noiseSeconds);
  return {
    kind: isSlotted ? 'slotted' : kind,
    rate,
    rateMargin: rateMargin + FRAMING_SHARE * rate,
    ownRate: served.rate,
    seesOthers,
    burstSeconds,
  };
}
