// How estimates become rows, and rows points. Any rows can be merged into one, in any order, column by column.
import { HEADLINE_NAMES, type HistoryPoint } from '../feed/messages.js';
import type { StepFigure, StepPoint } from './range.js';

type Headline = (typeof HEADLINE_NAMES)[number];

/** One value for each of `COLUMNS`. */
export type Row = (number | null)[];

interface Column {
  name: string;
  merge: 'min' | 'max' | 'sum';
}

/**
 * `worst` is the end that a step keeps. A bound on a wait or a load is near the truth and counts in the mean;
 * one on a buffer or a capacity only says how little was seen.
 */
const RULES: Record<Headline, { worst: 'min' | 'max'; countsBounds: boolean }> = {
  bufferSeconds: { worst: 'max', countsBounds: false },
  capacityBps: { worst: 'min', countsBounds: false },
  crossCarriedBps: { worst: 'max', countsBounds: true },
  availableBps: { worst: 'min', countsBounds: false },
  waitP50Seconds: { worst: 'max', countsBounds: true },
  waitP99Seconds: { worst: 'max', countsBounds: true },
};

const figureColumns = (name: Headline): Column[] => [
  ...['worst', 'low', 'high'].map((part) => ({ name: `${name}_${part}`, merge: RULES[name].worst })),
  { name: `${name}_bound`, merge: 'max' },
  { name: `${name}_sum`, merge: 'sum' },
  { name: `${name}_count`, merge: 'sum' },
];

const LEADING_COLUMNS: Column[] = [
  { name: 'tick', merge: 'max' },
  { name: 'estimates', merge: 'sum' },
  { name: 'loss_worst', merge: 'max' },
  { name: 'loss_sum', merge: 'sum' },
  { name: 'loss_count', merge: 'sum' },
];
const COLUMNS_PER_FIGURE = figureColumns('bufferSeconds').length;

/** The columns of a step, and how two values of each are merged. They are part of the stored format. */
export const COLUMNS = [...LEADING_COLUMNS, ...HEADLINE_NAMES.flatMap(figureColumns)];

/** The row of a single estimate. Its first value is the estimate's time. */
export function rowOf(point: HistoryPoint): Row {
  const { tickSeconds, lossProbability: loss } = point;
  const row: Row = [tickSeconds, 1, loss, loss, loss === null ? null : 1];
  for (const name of HEADLINE_NAMES) {
    const { status, value, low, high } = point[name];
    const isBound = status === 'at-least';
    const counted = isBound && !RULES[name].countsBounds ? null : value;
    row.push(isBound ? null : value, low, high, isBound ? value : null, counted, counted === null ? null : 1);
  }
  return row;
}

const meanOf = (sum: number | null, count: number | null): number | null =>
  sum !== null && count ? sum / count : null;

function figureOf(name: Headline, [value, low, high, bound, sum, count]: Row): StepFigure {
  const mean = meanOf(sum, count);
  const isBoundWorse =
    bound !== null && (value === null || (RULES[name].worst === 'max' && bound > (high ?? value)));
  if (isBoundWorse) return { status: 'at-least', value: bound, low: null, high: null, mean };
  return {
    status: value === null ? 'unknown' : low === null ? 'given' : 'estimated',
    value,
    low,
    high,
    mean,
  };
}

/** The point of a row that stands for any number of estimates. */
export function stepPointOf(row: Row): StepPoint {
  const [tickSeconds, estimates, lossProbability, lossSum, lossCount] = row;
  const meanLossProbability = meanOf(lossSum, lossCount);
  const point = { tickSeconds, estimates, lossProbability, meanLossProbability } as StepPoint;
  HEADLINE_NAMES.forEach((name, index) => {
    const at = LEADING_COLUMNS.length + index * COLUMNS_PER_FIGURE;
    point[name] = figureOf(name, row.slice(at, at + COLUMNS_PER_FIGURE));
  });
  return point;
}
