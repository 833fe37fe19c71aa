// What the newest feedback says about the path. This only steers the load; the report comes from the estimator.
import { isLost, isTimed, type ProbeBatch } from '../../../probes/batch.js';

/** The fate of the load's newest packets. Rates are in bit/s. */
export interface Delivery {
  /** The place of the first of them. */
  start: number;
  sentBps: number;
  deliveredBps: number;
  lostShare: number;
  /** The least delay among them, the offset between the clocks included. */
  leastDelaySeconds: number;
}

/** Pairs leave together, so a rate needs a few of them. */
const LEAST_ARRIVALS = 6;

/** Over the newest arrivals that span at least `seconds`; null while there are too few. */
export function deliveryOf(load: ProbeBatch, seconds: number): Delivery | null {
  const { sentSeconds, receivedSeconds, bytes } = load;
  let last = load.length - 1;
  while (last >= 0 && !isTimed(receivedSeconds[last])) last--;
  let [arrived, lost, leastDelaySeconds] = [0, 0, Infinity];
  for (let i = last; i >= 0; i--) {
    const spanSeconds = receivedSeconds[last] - receivedSeconds[i];
    // An even count runs between like places in two pairs; an odd one would be a gap short or long.
    if (spanSeconds >= seconds && arrived >= LEAST_ARRIVALS && arrived % 2 === 0) {
      return {
        start: i,
        sentBps: (8 * bytes[i] * (last - i)) / (sentSeconds[last] - sentSeconds[i]),
        deliveredBps: (8 * bytes[i] * arrived) / spanSeconds,
        lostShare: lost / (last - i),
        leastDelaySeconds,
      };
    }
    if (isLost(receivedSeconds[i])) lost++;
    else arrived++;
    if (receivedSeconds[i] - sentSeconds[i] < leastDelaySeconds)
      leastDelaySeconds = receivedSeconds[i] - sentSeconds[i];
  }
  return null;
}

/** How many of the packets from `start` up to `end` are known to be lost. */
export function lostAmong({ length, receivedSeconds }: ProbeBatch, start: number, end = length): number {
  let lost = 0;
  for (let i = start; i < Math.min(end, length); i++) if (isLost(receivedSeconds[i])) lost++;
  return lost;
}
