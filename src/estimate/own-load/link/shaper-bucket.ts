// A shaper's bucket lets bytes through ahead of its rate before any of them waits.
import { LEAST_SAMPLES } from '../levels.js';
import { leftAt, type Load } from '../load.js';
import type { Service } from './service.js';

/** The head start is sought against a rate this much higher, so that an error in the rate cannot add up to one. */
const RATE_ALLOWANCE = 1.1;

/** A bucket's depth, and half the width of its 95 % interval. */
export interface ShaperBucket {
  depthBytes: number;
  marginBytes: number;
}

/**
 * The most that the load got ahead of the link's rate: bytes(i…j) − rate × (left j − sent i), over all i ≤ j.
 * A plain link never lets that exceed a packet. Null if it is no more than a few packets or the link's own bursts.
 */
export function shaperBucketOf(load: Load, { rate, rateMargin, burstSeconds }: Service): ShaperBucket | null {
  const fastRate = RATE_ALLOWANCE * rate + rateMargin;
  let [bytes, fromSeconds] = [0, load.sentSeconds[0]];
  let best = { aheadBytes: 0, bytes: 0, seconds: 0 };
  for (let i = 0; i < load.length; i++) {
    if (load.lost[i]) continue;
    if (bytes < fastRate * (load.sentSeconds[i] - fromSeconds))
      [bytes, fromSeconds] = [0, load.sentSeconds[i]];
    bytes += load.bytes[i];
    const seconds = leftAt(load, i) - fromSeconds;
    if (bytes - fastRate * seconds > best.aheadBytes)
      best = { aheadBytes: bytes - fastRate * seconds, bytes, seconds };
  }
  const blurBytes = rate * (burstSeconds + load.noiseSeconds);
  if (best.aheadBytes < LEAST_SAMPLES * blurBytes) return null;
  return { depthBytes: best.bytes - rate * best.seconds, marginBytes: blurBytes + rateMargin * best.seconds };
}
