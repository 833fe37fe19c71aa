type Scale = readonly (readonly [factor: number, unit: string])[];

const TIME: Scale = [
  [1, 's'],
  [1e-3, 'ms'],
  [1e-6, 'µs'],
  [1e-9, 'ns'],
];
const RATE: Scale = [
  [1e9, 'Gbit/s'],
  [1e6, 'Mbit/s'],
  [1e3, 'kbit/s'],
  [1, 'bit/s'],
];
const SIZE: Scale = [
  [1e9, 'GB'],
  [1e6, 'MB'],
  [1e3, 'kB'],
  [1, 'B'],
];

/** Rounded to a whole number, with commas: 1234567.8 is "1,234,568". */
export function formatCount(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** So many significant digits, but never fewer than the whole part has. */
export function formatNumber(value: number, digits = 3): string {
  if (Math.abs(value) >= 10 ** digits - 0.5) return formatCount(value);
  return Number.isInteger(value) ? String(value) : value.toPrecision(digits);
}

function scaled(value: number, scale: Scale, digits: number): string {
  const rounded = Math.abs(Number(value.toPrecision(digits)));
  const fitting = scale.find(([factor]) => (rounded || 1) >= factor);
  const [factor, unit] = fitting ?? scale[scale.length - 1];
  return `${formatNumber(Number((value / factor).toPrecision(12)), digits)} ${unit}`;
}

/** Seconds in the unit that fits, to so many significant digits: 0.0123 is "12.3 ms". */
export const formatSeconds = (seconds: number, digits = 3): string => scaled(seconds, TIME, digits);
/** Bit/s in the unit that fits: 2.5e6 is "2.50 Mbit/s". */
export const formatRate = (bps: number, digits = 3): string => scaled(bps, RATE, digits);
/** Bytes in powers of 1,000: 64,000 is "64 kB". */
export const formatBytes = (bytes: number, digits = 3): string => scaled(bytes, SIZE, digits);
/** A share from 0 to 1: 0.125 is "12.5 %". */
export const formatPercent = (share: number, digits = 3): string => `${formatNumber(100 * share, digits)} %`;
