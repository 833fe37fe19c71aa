const MAX_REMEMBERED = 2000;

/**
 * Judges a last row that has no line end. Editors save such files, but so does a writer that is stopped
 * in mid-row, and "5.04" may then be all that is left of "5.048505". Earlier rows show what a whole cell looks like.
 */
export class LastCellJudge {
  private fewestDecimals = Infinity;
  private mostCharacters = 0;
  private readonly integers = new Set<string>();
  private rows = 0;

  see(cell: string): void {
    this.rows++;
    if (!/^-?\d/.test(cell)) return;
    const decimals = decimalsOf(cell);
    if (decimals > 0) this.fewestDecimals = Math.min(this.fewestDecimals, decimals);
    else if (this.integers.size < MAX_REMEMBERED) this.integers.add(cell);
    this.mostCharacters = Math.max(this.mostCharacters, cell.length);
  }

  /** `meansLoss`: an empty cell here would be read as a loss. */
  isWhole(cell: string, meansLoss: boolean): boolean {
    if (cell === '') return !meansLoss && this.mostCharacters === 0;
    if (!/^-?\d/.test(cell))
      return /^(lost|nan|arrived|timeout|null|true|false|yes|no|ok)$/i.test(cell) || !meansLoss;
    if (this.rows === 0 || cell.length >= this.mostCharacters || this.integers.has(cell)) return true;
    return decimalsOf(cell) >= this.fewestDecimals;
  }
}

/** All that follows the decimal mark, so a date's zone counts too. */
const decimalsOf = (cell: string): number =>
  cell.length - 1 - (/[.,][^.,]*$/.exec(cell)?.index ?? cell.length - 1);
