// Whether, and when, the load itself kept the link full.
import { LEAST_SAMPLES, STANDING_SECONDS } from './levels.js';
import { totalOf, type Departures, type Span } from './link/departures.js';
import type { Load } from './load.js';

/** From one send time to another, in seconds. */
export type Stretch = [number, number];

/** A link that sets the pace spaces the departures at least this much more evenly than they were sent. */
const EVENER = 2;
/** The link counts as having rested if the load got under this share of its usual rate. Other traffic's swings take less. */
const RESTED_SHARE = 0.5;

/** A transfer's last packet or two follow a pause too, and their acknowledgements may be held back. */
const LEAST_RESTED = 3;

/** The stretches in which the link was busy with the load without a break, for longer than a burst explains. */
export function busyStretches(departures: Departures, roundTripSeconds: number): Stretch[] {
  const { length, busy, leftSeconds, sentSeconds } = departures;
  const stretches: Stretch[] = [];
  for (let k = 1, first = 0; k <= length; k++) {
    if (busy[k]) continue;
    const isLong = leftSeconds[k - 1] - leftSeconds[first] >= Math.max(STANDING_SECONDS, roundTripSeconds);
    if (isLong && k - first > LEAST_SAMPLES) stretches.push([sentSeconds[first], sentSeconds[k - 1]]);
    first = k;
  }
  return stretches;
}

/** Whether the link was busy with the load for more than half of the load's time. */
export function isMostlyBusy({ length, busy, leftSeconds }: Departures): boolean {
  let busySeconds = 0;
  for (let k = 1; k < length; k++) if (busy[k]) busySeconds += leftSeconds[k] - leftSeconds[k - 1];
  return busySeconds > (leftSeconds[length - 1] - leftSeconds[0]) / 2;
}

/** On how many separate occasions the `packets`, which are in order, were sent. */
export function occasionsOf({ sentSeconds }: Load, packets: readonly number[]): number {
  return packets.filter((i, k) => k === 0 || sentSeconds[i] - sentSeconds[packets[k - 1]] > STANDING_SECONDS)
    .length;
}

/** Whether the waits stayed above `leastSeconds` for as long as a standing queue lasts. */
export function hasStandingQueue(
  { length, leftSeconds, sentSeconds }: Departures,
  leastSeconds: number,
): boolean {
  for (let k = 0, first = 0; k < length; k++) {
    if (leftSeconds[k] - sentSeconds[k] <= leastSeconds) first = k + 1;
    else if (k - first >= LEAST_SAMPLES && leftSeconds[k] - leftSeconds[first] >= STANDING_SECONDS)
      return true;
  }
  return false;
}

/**
 * Whether the link, and not the sender, spaced the departures. A flow that only rides through others' queue, or
 * through jitter, leaves about as it was sent; one that fills the link leaves at one pace however it was sent.
 */
export function linkSetsPace(spans: readonly Span[]): boolean {
  const total = totalOf(spans);
  let [offPace, offSending] = [0, 0];
  for (const { bytes, leftSeconds, sentSeconds } of spans) {
    offPace += Math.abs(leftSeconds - (bytes * total.leftSeconds) / total.bytes);
    offSending += Math.abs(leftSeconds - sentSeconds);
  }
  return spans.length >= LEAST_SAMPLES && EVENER * offPace < offSending;
}

/**
 * Whether the least delay is that of an empty queue. It is if the link had time to spare just before a packet met
 * it. Under a queue that never drains, packets leave at `ownRate` (bytes a second) at the lowest point too.
 */
export function restedAtFloor(load: Load, departures: Departures, ownRate: number): boolean {
  const { length, index, leftSeconds, bytes } = departures;
  const spanSeconds = Math.max(STANDING_SECONDS, (LEAST_SAMPLES * load.fullBytes) / ownRate);
  const floorSeconds = load.noiseSeconds + (2 * load.fullBytes) / ownRate;
  let rested = 0;
  for (let k = 1, first = 0, recentBytes = 0; k < length && rested < LEAST_RESTED; k++) {
    recentBytes += bytes[k];
    while (leftSeconds[k] - leftSeconds[first + 1] >= spanSeconds) recentBytes -= bytes[++first];
    const seconds = leftSeconds[k] - leftSeconds[first];
    const isAtFloor = load.waitSeconds[index[k]] <= floorSeconds;
    if (isAtFloor && seconds >= spanSeconds && recentBytes < RESTED_SHARE * ownRate * seconds) rested++;
  }
  return rested >= LEAST_RESTED;
}

/** The highest rate that the path delivered over any `share` of the load's time, in bytes a second. */
export function sustainedRateOf(load: Load, share: number): number {
  const { length, sentSeconds, bytes, lost, waitSeconds } = load;
  const spanSeconds = Math.max(share * (sentSeconds[length - 1] - sentSeconds[0]), STANDING_SECONDS);
  let best = 0;
  for (let i = 0, first = 0, recentBytes = 0, lastWaitSeconds = 0; i < length; i++) {
    if (!lost[i]) recentBytes += bytes[i];
    for (; sentSeconds[i] - sentSeconds[first] > spanSeconds; first++)
      if (!lost[first]) recentBytes -= bytes[first];
    if (waitSeconds[i] >= 0) lastWaitSeconds = waitSeconds[i];
    best = Math.max(best, (recentBytes - bytes[i]) / (spanSeconds + lastWaitSeconds));
  }
  return best;
}
