import type { TimeBase } from '../../probes/batch.js';

/** Below this a double resolves 0.02 ns, so times are kept as they stand. */
const NEAR_ZERO_SECONDS = 100_000;
const DECIMAL = /^([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i;

/** A time in two parts, because one double holds an epoch time only to 0.24 µs. */
export interface SplitTime {
  wholeSeconds: number;
  /** What to add; all of the time, if that is near zero. */
  seconds: number;
}

/** Reads a decimal number of units of 10^`unitExponent` seconds. */
export function parseDecimalTime(text: string, unitExponent = 0): SplitTime | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  if (!whole && !fraction) return undefined;
  const shift = Number(exponent) + unitExponent;
  const rounded = Number(shift === 0 ? text.replace(/e.*/i, '') : `${sign}0${whole}.${fraction}e${shift}`);
  if (Math.abs(rounded) < NEAR_ZERO_SECONDS) return { wholeSeconds: 0, seconds: rounded };
  if (Math.abs(rounded) > Number.MAX_SAFE_INTEGER) return undefined;

  const point = whole.length + shift;
  const digits = (whole + fraction).padEnd(point, '0');
  return {
    wholeSeconds: Number(sign + digits.slice(0, point)),
    seconds: Number(`${sign}0.${digits.slice(point)}`),
  };
}

/** Puts a flow's times on its time base, which the first send time and the first receive time fix. */
export class FlowClock {
  private hasOrigin = false;
  private hasReceiverOffset = false;

  constructor(private readonly base: TimeBase) {}

  sent({ wholeSeconds, seconds }: SplitTime): number {
    if (!this.hasOrigin) this.base.originSeconds = wholeSeconds;
    this.hasOrigin = true;
    return wholeSeconds - this.base.originSeconds + seconds;
  }

  received({ wholeSeconds, seconds }: SplitTime): number {
    const sinceOrigin = wholeSeconds - this.base.originSeconds;
    if (!this.hasReceiverOffset && Math.abs(sinceOrigin) > 10 * NEAR_ZERO_SECONDS) {
      this.base.receiverOffsetSeconds = sinceOrigin;
    }
    this.hasReceiverOffset = true;
    return sinceOrigin - this.base.receiverOffsetSeconds + seconds;
  }
}
