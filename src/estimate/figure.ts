import type { Figure } from './report.js';

/** A figure that has a value and an interval. */
export type Estimated = Figure & { status: 'estimated' };

/** The interval is widened, if need be, to hold the value; nothing we report can be negative. */
export function estimated(value: number, low: number, high: number): Estimated {
  const shown = Math.max(value, 0);
  return {
    status: 'estimated',
    value: shown,
    low: Math.max(Math.min(low, shown), 0),
    high: Math.max(high, shown),
    reason: null,
  };
}

/** A value with this margin on each side. */
export const around = (value: number, margin: number): Estimated =>
  estimated(value, value - margin, value + margin);

/** What the user stated. */
export const given = (value: number): Figure => ({
  status: 'given',
  value,
  low: null,
  high: null,
  reason: null,
});

/** No value, and why. */
export const unknown = (reason: string): Figure => ({
  status: 'unknown',
  value: null,
  low: null,
  high: null,
  reason,
});

/** A lower bound; one of 0 says nothing, and is unknown. */
export const atLeast = (value: number, reason: string): Figure =>
  value > 0 ? { status: 'at-least', value, low: null, high: null, reason } : unknown(reason);

/** Adds a margin to each side of the interval, if there is one. */
export function widened(figure: Figure, margin: number): Figure {
  const { value, low, high } = figure;
  return value === null || low === null || high === null
    ? figure
    : estimated(value, low - margin, high + margin);
}

/** Keeps only the lower end of what a figure says. */
export function asLowerBound(figure: Figure, reason: string): Figure {
  return figure.status === 'estimated' ? atLeast(figure.low ?? 0, reason) : figure;
}

/** A positive figure times an uncertain factor; the product is only as good as the worse of the two. */
export function product(figure: Figure, factor: Figure, scale = 1): Figure {
  if (figure.value === null) return figure;
  if (factor.value === null) return factor;
  const low = scale * (figure.low ?? figure.value) * (factor.low ?? factor.value);
  const reason = figure.reason ?? factor.reason;
  if (reason !== null) return atLeast(low, reason);
  return estimated(
    scale * figure.value * factor.value,
    low,
    scale * (figure.high ?? figure.value) * (factor.high ?? factor.value),
  );
}
