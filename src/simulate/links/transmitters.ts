import type { Random } from '../../numerics/random.js';
import type { Exponentials } from '../engine/exponentials.js';
import type { SlotsSpec } from '../scenario.js';
import type { TokenBucket } from './token-bucket.js';
import type { Rate } from './varying-rate.js';

/** When a link may send, and how long that takes. */
export interface Transmitter {
  /** The rate that it could keep up. */
  readonly rateBpsAt: Rate;
  /** When it can next take a packet. By default, as soon as the last one has left. */
  readySeconds?(nowSeconds: number): number;
  /** Takes a packet, and returns when its last bit leaves. */
  send(nowSeconds: number, bytes: number): number;
}

/** Sends each packet at the rate of the moment. With `serviceFactors`, the time that takes is random. */
export function wire(rateBpsAt: Rate, serviceFactors?: Exponentials): Transmitter {
  return {
    rateBpsAt,
    send: (nowSeconds, bytes) =>
      nowSeconds + ((8 * bytes) / rateBpsAt(nowSeconds)) * (serviceFactors?.next() ?? 1),
  };
}

/** A packet leaves at the peak rate if the bucket has its tokens, and else when they have gathered, as under `tc tbf`. */
export function shaper(bucket: TokenBucket, peakBps: number): Transmitter {
  return {
    rateBpsAt: () => bucket.rateBps,
    send(nowSeconds, bytes) {
      const missingBytes = bytes - bucket.bytesAt(nowSeconds);
      const departureSeconds = nowSeconds + 8 * Math.max(bytes / peakBps, missingBytes / bucket.rateBps);
      bucket.take(departureSeconds, bytes);
      return departureSeconds;
    },
  };
}

/**
 * Sends only at slots, and then all at once as much as the rate allows for the time since the last slot.
 * What a slot leaves unused is lost; what its last packet overdraws is taken from the next.
 */
export function slotted(rateBpsAt: Rate, { minSeconds, maxSeconds }: SlotsSpec, random: Random): Transmitter {
  let slotSeconds = 0;
  let creditBytes = 0;
  return {
    rateBpsAt,
    readySeconds(nowSeconds) {
      while (slotSeconds < nowSeconds || creditBytes <= 0) {
        const gapSeconds = minSeconds + random.uniform() * (maxSeconds - minSeconds);
        creditBytes = Math.min(creditBytes, 0) + (gapSeconds * rateBpsAt(slotSeconds)) / 8;
        slotSeconds += gapSeconds;
      }
      return slotSeconds;
    },
    send(nowSeconds, bytes) {
      creditBytes -= bytes;
      return nowSeconds;
    },
  };
}
