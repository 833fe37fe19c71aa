// Times in the browser's own zone. Dates run from year to day, which no reader takes for another order.

import { formatCount } from '../common/units.js';

/** Lengths of time, in seconds. */
export const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];

/** A unit is used from two of it on, so that rounding to a whole number loses a quarter at most. */
const UNITS = [
  [DAY, 'days'],
  [HOUR, 'h'],
  [MINUTE, 'min'],
] as const;

/** "45 s", "90 min" or "3 days". */
export function durationText(seconds: number): string {
  const [length, unit] = UNITS.find(([length]) => seconds >= 2 * length) ?? [1, 's'];
  return `${formatCount(Math.max(0, seconds) / length)} ${unit}`;
}

/** "2026-01-31 14:05:09", of seconds since 1970. */
export function dateTimeText(seconds: number): string {
  const offsetSeconds = MINUTE * new Date(1000 * seconds).getTimezoneOffset();
  return new Date(1000 * (seconds - offsetSeconds)).toISOString().slice(0, 19).replace('T', ' ');
}

/** The label of a time on an axis whose ticks are `stepSeconds` apart. Midnight is named by its day. */
export function tickText(seconds: number, stepSeconds: number): string {
  const time = dateTimeText(seconds).slice(11);
  if (stepSeconds < MINUTE) return time;
  if (stepSeconds < DAY && time !== '00:00:00') return time.slice(0, 5);
  const parts = stepSeconds < 28 * DAY ? ({ day: 'numeric' } as const) : ({ year: 'numeric' } as const);
  return new Date(1000 * seconds).toLocaleDateString('en-GB', { month: 'short', ...parts });
}
