import { performance } from 'node:perf_hooks';
import type { StampTime } from '../ingest/stamp-codec.js';

/** The time of day when this process started, in whole seconds since 1970. */
export const ORIGIN_SECONDS = Math.floor(performance.timeOrigin / 1000);
const START_MS = performance.timeOrigin - 1000 * ORIGIN_SECONDS;

/** Seconds since `ORIGIN_SECONDS` on the monotonic clock, so setting the date cannot pass for a delay. */
export const monotonicSeconds = (): number => (START_MS + performance.now()) / 1000;

/** From seconds on the clock of `monotonicSeconds`. */
export function toStampTime(seconds: number): StampTime {
  const whole = Math.floor(seconds);
  return { wholeSeconds: ORIGIN_SECONDS + whole, fractionSeconds: seconds - whole };
}

/** To seconds since `ORIGIN_SECONDS`. */
export const fromStampTime = (time: StampTime): number =>
  time.wholeSeconds - ORIGIN_SECONDS + time.fractionSeconds;

/** A timestamp that may be further than this from the packet's passage is not used. */
export const STALL_SECONDS = 300e-6;
