import { formatNumber } from '../../common/units.js';
import type { Warning } from '../../common/warning.js';
import type { Interval } from '../../numerics/bootstrap.js';
import type { Block } from '../html/page.js';

/** Stands in a cell that has no value. */
export const ABSENT = '–';

/** Four digits; heavy tails can give figures that are too long to write out. */
export const figure = (value: number): string =>
  Math.abs(value) < 1e9 ? formatNumber(value, 4) : value.toExponential(3);

/** A share from 0 to 1, with fixed decimals so that a column lines up: 0.125 is "12.50 %". */
export const percent = (share: number, decimals = 2): string => `${(100 * share).toFixed(decimals)} %`;

/** A relative error, with its sign: 0.031 is "+3.1 %". */
export const signedPercent = (share: number): string => `${share < 0 ? '' : '+'}${percent(share, 1)}`;

/** The formatted value, or a dash if there is none. */
export function cell<Value>(value: Value | null | undefined, format: (value: Value) => string): string {
  return value === null || value === undefined ? ABSENT : format(value);
}

/** An interval as "low to high". */
export const range = ({ low, high }: Interval, format = figure): string =>
  `${format(low)} to ${format(high)}`;

/** A table whose first column names the rows, and whose others hold numbers. */
export function numberTable(rows: string[][]): Block {
  return { kind: 'table', rows, alignments: 'l'.padEnd(rows[0].length, 'r') };
}

/** Opens a section of a study's page. */
export const heading = (text: string): Block => ({ kind: 'heading', text });
/** Plain text between a study's tables and charts. */
export const paragraph = (text: string): Block => ({ kind: 'paragraph', text });

/** The warnings' messages, without their codes. */
export function warningsBlock(warnings: Warning[]): Block {
  return { kind: 'warnings', messages: warnings.map(({ message }) => message) };
}
