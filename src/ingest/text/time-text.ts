import type { TimeBase } from '../../probes/batch.js';

/** Below this a double resolves 0.02 ns, so times are kept as they stand. */
const NEAR_ZERO_DIGITS = 5;
const NEAR_ZERO_SECONDS = 10 ** NEAR_ZERO_DIGITS;
const DAY_SECONDS = 86_400;
const DECIMAL = /^([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i;
const TIME_OF_DAY = /^(\d\d?):([0-5]\d):([0-5]\d|60)(?:[.,](\d+))?(?:\s?([ap])m)?$/i;
const DATE_TIME =
  /^(\d{4})[-/](\d\d)[-/](\d\d)[T_ ]+([\d:.,]+) ?(?:Z|UTC|GMT)? ?(?:([-+])(\d\d):?(\d\d)?)?$/i;

/** A time in two parts, because one double holds an epoch time only to 0.24 µs. */
export interface SplitTime {
  wholeSeconds: number;
  /** What to add; all of the time, if that is near zero. */
  seconds: number;
}

/** The time as one number of seconds, which may lose its last digits. */
export const secondsOf = (time: SplitTime): number => time.wholeSeconds + time.seconds;

/** The two parts of a time that is already one number of seconds. */
export const splitTime = (seconds: number): SplitTime => ({
  wholeSeconds: Math.floor(seconds),
  seconds: seconds - Math.floor(seconds),
});

/** Reads a decimal number of units of 10^`unitExponent` seconds. */
export function parseDecimalTime(text: string, unitExponent = 0): SplitTime | undefined {
  const match = DECIMAL.exec(text);
  if (!match || !(match[2] || match[3])) return undefined;
  const [, sign, whole, fraction = '', exponent = ''] = match;
  const shift = Number(exponent) + unitExponent;
  const rounded = Number(unitExponent === 0 ? text : `${sign}0${whole}.${fraction}e${shift}`);
  if (Math.abs(rounded) < NEAR_ZERO_SECONDS) return { wholeSeconds: 0, seconds: rounded };
  if (Math.abs(rounded) > Number.MAX_SAFE_INTEGER) return undefined;

  const point = whole.length + shift;
  const digits = (whole + fraction).padEnd(point, '0');
  return {
    wholeSeconds: Number(sign + digits.slice(0, point)),
    seconds: Number(`${sign}0.${digits.slice(point)}`),
  };
}

/** As `parseDecimalTime`, for text that is known to be digits, a point and digits. */
export function parsePlainSeconds(text: string): SplitTime {
  const point = text.indexOf('.');
  const wholeSeconds = point <= NEAR_ZERO_DIGITS ? 0 : parseInt(text, 10);
  if (wholeSeconds < NEAR_ZERO_SECONDS) return { wholeSeconds: 0, seconds: parseFloat(text) };
  return { wholeSeconds, seconds: parseFloat(text.slice(point)) };
}

/** Reads an ISO 8601 date and time. One with no zone is taken as UTC, so the machine's zone never matters. */
export function parseDateTime(text: string): SplitTime | undefined {
  const match = DATE_TIME.exec(text);
  const time = match && parseTimeOfDay(match[4]);
  if (!time) return undefined;
  const [, year, month, day, , sign, zoneHours = '0', zoneMinutes = '0'] = match;
  const midnight = new Date(Date.UTC(Number(year), Number(month) - 1, Number(day)));
  if (midnight.getUTCMonth() !== Number(month) - 1) return undefined;
  const zoneSeconds = (sign === '-' ? -60 : 60) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return { ...time, wholeSeconds: midnight.getTime() / 1000 + time.wholeSeconds - zoneSeconds };
}

function parseTimeOfDay(text: string): SplitTime | undefined {
  const match = TIME_OF_DAY.exec(text);
  if (!match || Number(match[1]) > 24) return undefined;
  const [, hours, minutes, seconds, fraction = '0', half] = match;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  return {
    wholeSeconds: 3600 * hour + 60 * Number(minutes) + Number(seconds),
    seconds: Number(`0.${fraction}`),
  };
}

/** Reads times of day that have no date, and puts each on the day that brings it nearest to the one before. */
export class DayCounter {
  private lastSeconds: number | undefined;

  parse(text: string): SplitTime | undefined {
    const time = parseTimeOfDay(text);
    if (!time) return undefined;
    const days = Math.round(((this.lastSeconds ?? time.wholeSeconds) - time.wholeSeconds) / DAY_SECONDS);
    this.lastSeconds = time.wholeSeconds += days * DAY_SECONDS;
    return time;
  }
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
