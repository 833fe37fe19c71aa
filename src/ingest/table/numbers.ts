import { quoted } from '../text/wording.js';

type Mark = '.' | ',';

const GROUPED = /^[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*([.,]\d*)?$/;
/** 1,234 and 1.234 may each be a thousand and more, or one and a bit. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const BLANK_OR_APOSTROPHE_IN_NUMBER = /(?<=\d)[ '’](?=\d{3})/g;

/** Learns from a table's own numbers whether it has a decimal point or a decimal comma. */
export class NumberStyle {
  private mark: Mark | undefined;
  /** The ambiguous number from which `mark` was assumed, until another confirms it. */
  private assumedFrom: string | undefined;

  constructor(private readonly fail: (cause: string) => never) {}

  /** A number whose comma was taken for a decimal mark, with nothing in the table to confirm it. */
  get doubt(): string | undefined {
    return this.mark === ',' ? this.assumedFrom : undefined;
  }

  /** The number with a decimal point and no marks between thousands. Other text passes through. */
  plain(cell: string): string {
    if (this.mark === '.' && !this.assumedFrom && /^[\d.]*$/.test(cell) && !/\..*\./.test(cell)) return cell;
    const text = cell.normalize('NFKC').replace('−', '-').replace(BLANK_OR_APOSTROPHE_IN_NUMBER, '');
    const last = /[.,](?=\d*(?:e[-+]?\d+)?$)/i.exec(text)?.[0] as Mark | undefined;
    if (!last) return text;

    let mark = last;
    if (AMBIGUOUS.test(text)) {
      if (!this.mark) [this.mark, this.assumedFrom] = [last, cell];
      else if (this.assumedFrom && last !== this.mark) this.contradict(cell);
      mark = this.mark;
    } else {
      const grouped = GROUPED.exec(text);
      if (grouped && !grouped[2]) mark = last === '.' ? ',' : '.';
      else if (!grouped && /[.,].*[.,]/.test(text)) return text;
      if (this.assumedFrom && mark !== this.mark) this.contradict(cell);
      [this.mark, this.assumedFrom] = [mark, undefined];
    }
    return mark === '.' ? text.replaceAll(',', '') : text.replaceAll('.', '').replace(',', '.');
  }

  /** NaN unless the cell is a whole number. 1.500 is one, as it cannot be one and a half. */
  integer(cell: string): number {
    if (/^\d{1,15}$/.test(cell)) return Number(cell);
    const text = cell.normalize('NFKC').replace(BLANK_OR_APOSTROPHE_IN_NUMBER, '');
    const hasZeroDecimals = AMBIGUOUS.test(text) && text.endsWith(`${this.mark ?? '.'}000`);
    const isGrouped = !hasZeroDecimals && GROUPED.test(text);
    const value = Number(isGrouped ? text.replace(/[.,]0{1,2}$|[.,]/g, '') : text.replace(',', '.') || NaN);
    return Number.isSafeInteger(value) ? value : NaN;
  }

  private contradict(cell: string): never {
    this.fail(
      `${quoted(cell)} and the earlier ${quoted(this.assumedFrom ?? '')} leave the decimal mark unclear; save the numbers with no marks between thousands`,
    );
  }
}
