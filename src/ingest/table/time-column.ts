import { type DayCounter, parseDateTime, parseDecimalTime, type SplitTime } from '../text/time-text.js';
import { timeUnitExponent } from '../text/units.js';
import { quoted } from '../text/wording.js';
import { asIsoDateTime } from '../text/written-dates.js';
import type { Column } from './header.js';
import type { NumberStyle } from './numbers.js';

/** From 2001 to 2096. No clock counts this many seconds from its own start. */
const EPOCH_RANGE_SECONDS = [1e9, 4e9];
const FINER_UNITS = { milliseconds: -3, microseconds: -6, nanoseconds: -9 };

/** What the columns of one table share. */
export interface TableContext {
  numbers: NumberStyle;
  days: DayCounter;
  fail(cause: string): never;
  /** Tells the user of a guess, once for each column. */
  assume(sentence: string): void;
  /** Tells the user, once for each column, that it may mean more than was read. `sentence` follows its title. */
  doubt(column: Column, sentence: string): void;
}

/** A column of instants or of delays: numbers in some unit, dates, or times of day. */
export class TimeColumn {
  constructor(
    private readonly column: Column,
    private readonly holds: 'instants' | 'delays',
    private readonly context: TableContext,
    /** The unit to use if the column's own title names none. */
    private unitExponent: number | undefined,
  ) {}

  /** `dateCell` is from a column of its own, for a time of day. */
  read(cell: string, dateCell = ''): SplitTime {
    const time = cell.includes(':') ? this.readClock(cell, dateCell) : this.readNumber(cell);
    if (time) return time;
    const hint = /^\d\d?[-/]\d\d?[-/]\d\d/.test(cell)
      ? ', since either the day or the month may come first; write dates as 2026-01-31'
      : '';
    return this.context.fail(`${quoted(cell)} in column ${quoted(this.column.title)} is not a time${hint}`);
  }

  private readClock(cell: string, dateCell: string): SplitTime | undefined {
    const dated = (text: string): SplitTime | undefined =>
      parseDateTime(text) ?? parseDateTime(asIsoDateTime(text) ?? '');
    if (!/^\d\d?:/.test(cell)) return dated(cell);
    return (dateCell ? dated(`${dateCell} ${cell}`) : undefined) ?? this.context.days.parse(cell);
  }

  private readNumber(cell: string): SplitTime | undefined {
    const suffix = /[sc]$/i.test(cell) ? /(?<=\d) ?(\p{L}+)$/u.exec(cell) : null;
    const text = this.context.numbers.plain(suffix ? cell.slice(0, suffix.index) : cell);
    const exponent = suffix
      ? timeUnitExponent(suffix[1])
      : (this.column.unitExponent ?? this.unitExponent ?? this.inferUnit(Math.abs(Number(text)), cell));
    return exponent === undefined ? undefined : parseDecimalTime(text, exponent);
  }

  /** Instants are in seconds, unless their size shows them to be finer epoch times. */
  private inferUnit(size: number, cell: string): number {
    if (Number.isNaN(size) || size === 0) return 0;
    const title = quoted(this.column.title);
    if (this.holds === 'delays') {
      const fix = 'name the unit in the header, as in delay_ms or delay_s';
      if (size >= 1)
        this.context.fail(`column ${title} has no unit, and ${cell} may be seconds or milliseconds; ${fix}`);
      this.context.assume(`column ${title} has no unit and is read as seconds; if that is wrong, ${fix}.`);
      return (this.unitExponent = 0);
    }
    const [from, to] = EPOCH_RANGE_SECONDS;
    const finer = Object.entries(FINER_UNITS).find(
      ([, power]) => size * 10 ** power >= from && size * 10 ** power < to,
    );
    if (finer)
      this.context.assume(`column ${title} has no unit; by its size it is read as ${finer[0]} since 1970.`);
    return (this.unitExponent = finer?.[1] ?? 0);
  }
}
