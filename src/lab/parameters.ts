import { UsageError } from '../common/errors.js';

interface Limits {
  above?: number;
  atLeast?: number;
  below?: number;
  atMost?: number;
  whole?: boolean;
}

function describe({ above, atLeast, below, atMost, whole }: Limits): string {
  const bounds = Object.entries({ above, 'at least': atLeast, below, 'at most': atMost })
    .filter(([, bound]) => bound !== undefined)
    .map(([relation, bound]) => `${relation} ${bound}`);
  return `${whole ? 'a whole number, ' : ''}${bounds.join(' and ')}`;
}

/** Returns the value, or refuses it with its name, its limits and the reason for them. */
export function within(name: string, value: number, limits: Limits, reason?: string): number {
  const { above = -Infinity, atLeast = -Infinity, below = Infinity, atMost = Infinity, whole } = limits;
  const isNumber = whole ? Number.isSafeInteger(value) : Number.isFinite(value);
  if (isNumber && value > above && value >= atLeast && value < below && value <= atMost) return value;
  throw new UsageError(`${name} must be ${describe(limits)}, not ${value}${reason ? ` (${reason})` : ''}`);
}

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

export const stableLoad = (load: number): number =>
  within('load', load, { above: 0, below: 1 }, 'from 1 on, the queue grows for ever');

export const checkedSeed = (seed = 1): number => within('seed', seed, { atLeast: 0, whole: true });

/** For run lengths that are worked out from a time budget: 123,456 becomes 120,000. */
export const roundRunLength = (length: number): number => Math.ceil(Number(length.toPrecision(2)));
