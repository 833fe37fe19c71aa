// How a number or a choice is checked, whether it came as a flag or as an argument of the library.
import { UsageError } from './errors.js';

/** What a finite number must also be. The bounds are in the number's own unit. */
export interface Limits {
  above?: number;
  atLeast?: number;
  below?: number;
  atMost?: number;
  whole?: boolean;
}

/** What is wanted, such as "a whole number above 0", if the value is not that; otherwise undefined. */
export function unmetLimits(value: number, limits: Limits): string | undefined {
  const { above = -Infinity, atLeast = -Infinity, below = Infinity, atMost = Infinity, whole } = limits;
  const isNumber = whole ? Number.isSafeInteger(value) : Number.isFinite(value);
  if (isNumber && value > above && value >= atLeast && value < below && value <= atMost) return undefined;
  const bounds = Object.entries({ above, 'at least': atLeast, below, 'at most': atMost })
    .filter(([, bound]) => Number.isFinite(bound))
    .map(([relation, bound]) => `${relation} ${bound}`)
    .join(' and ');
  if (!whole) return bounds || 'a number';
  return `a whole number${bounds.startsWith('at') ? ',' : ''} ${bounds}`.trim();
}

/** Returns the value, or throws `UsageError` with its name, its limits and the reason for them. */
export function within(name: string, value: number, limits: Limits, reason?: string): number {
  const wanted = unmetLimits(value, limits);
  if (wanted === undefined) return value;
  throw new UsageError(`${name} must be ${wanted}, not ${value}${reason ? ` (${reason})` : ''}`);
}

/** Returns the value, or throws `UsageError` with its name and the choices. */
export function oneOf<Choice extends string>(
  name: string,
  value: Choice,
  choices: readonly Choice[],
): Choice {
  if (choices.includes(value)) return value;
  throw new UsageError(`${name} must be one of ${choices.join(', ')}, not ${JSON.stringify(value)}`);
}

/** A list that is not empty, with each value checked and kept once. */
export function eachWithin(name: string, values: readonly number[], limits: Limits): number[] {
  if (values.length === 0) throw new UsageError(`give at least one ${name}`);
  return [...new Set(values)].map((value) => within(name, value, limits));
}

/** The seed of a run's random streams: a whole number from 0, and 1 if left out. */
export const checkedSeed = (seed = 1): number => within('seed', seed, { atLeast: 0, whole: true });
