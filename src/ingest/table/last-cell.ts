import { FAILURE } from './fate-columns.js';

const MAX_REMEMBERED = 2000;
const MAX_WORD_CHARACTERS = 255;
const WHOLE_WORD = /^(lost|nan|arrived|timeout|null|true|false|yes|no|ok|success)$/i;

/**
 * Judges a last row that has no line end. Editors save such files, but so does a writer that is stopped
 * in mid-row, and "5.04" may then be all that is left of "5.048505". Earlier rows show what a whole cell looks like.
 */
export class LastCellJudge {
  private fewestDecimals = Infinity;
  private mostCharacters = 0;
  private readonly integers = new Set<number>();
  private readonly words = new Set<string>();

  see(cell: string): void {
    if (!/^-?\d/.test(cell)) {
      if (this.words.size < MAX_REMEMBERED && cell.length <= MAX_WORD_CHARACTERS) this.words.add(cell);
      return;
    }
    const decimals = decimalsOf(cell);
    if (decimals > 0) this.fewestDecimals = Math.min(this.fewestDecimals, decimals);
    else if (this.integers.size < MAX_REMEMBERED) this.integers.add(Number(cell));
    this.mostCharacters = Math.max(this.mostCharacters, cell.length);
  }

  seeInteger(value: number): void {
    if (this.integers.size < MAX_REMEMBERED && !this.integers.has(value)) this.see(String(value));
  }

  /** `tellsFate`: the column says whether or where the probe arrived, so the stump of any cell might change that. */
  isWhole(cell: string, tellsFate: boolean): boolean {
    if (cell === '') return !tellsFate && this.mostCharacters === 0;
    if (!/^-?\d/.test(cell))
      return !tellsFate || WHOLE_WORD.test(cell) || FAILURE.test(cell) || this.words.has(cell);
    const decimals = decimalsOf(cell);
    if (decimals >= this.fewestDecimals || (!/[.,]/.test(cell) && this.integers.has(Number(cell))))
      return true;
    return cell.length >= this.mostCharacters;
  }
}

/** All that follows the decimal mark, so a date's zone counts too. */
function decimalsOf(cell: string): number {
  const mark = Math.max(cell.lastIndexOf('.'), cell.lastIndexOf(','));
  return mark < 0 ? 0 : cell.length - 1 - mark;
}
