import { quoted } from '../text/wording.js';
import { cellOf, type Column, type Header } from './header.js';

/** What programs write in place of a value. */
export const NO_VALUE = /^(|nan|#?n\/?a|<na>|nat|null|none|nil|\\n|[-–—?*x]|--+|\+?inf(inity)?|∞)$/i;
/** Found in the ways that programs say a probe failed: `TimedOut`, `Request timed out.`, `host unreachable`. */
export const FAILURE =
  /time[ _-]?out|timed[ _-]?out|unreach|not[ _-]?reach|fail|error|expired|exceeded|refused|offline|missing|^missed|dropped|(?<!no |0% )(?<![a-z])(lost|loss|drop|down|dead|err|ko|nok)(?![a-z])|^(no|not)[ _-]?(reply|response|answer|route|ok|connect|respond)|^(disconnected|unsuccessful)/i;
const SUCCESS =
  /^(ok|okay|success|succe(ssful|eded|ss?)|up|alive|online|reachable|connected|reply|replied|received|arrived|delivered|good|pass(ed)?|no[ _-]?(error|loss))\b/i;
const YES = /^(1([.,]0+)?|true|wahr|yes|y|t)$/i;
const NO = /^(0([.,]0+)?%?|false|falsch|no|n|f)$/i;
/** A cross, or the share lost of one probe. */
const MARKED_LOST = /^(x|100([.,]0+)? ?%?)$/i;
const NUMBER = /^-?\d+([.,]\d+)?$/;
/** Windows's own codes for a ping that failed, such as 11010 for a timeout. */
const WINDOWS_FAILURE_CODE = /^110\d\d$/;
/** An exit status, a flag or HTTP's, each of which may mean that all went well. */
const PERHAPS_SUCCESS = /^([01]|2\d\d)$/;
const MAX_REMEMBERED = 100;

/** Reads the columns that say whether a probe was lost, whatever its delay cell holds. */
export class FateColumns {
  /** Statuses that have been seen beside a real delay. */
  private readonly ofArrivals = new Set<string>();

  /** `doubt` is told of a value that is not understood, with a sentence for the user. */
  constructor(
    private readonly columns: Header['columns'],
    private readonly doubt: (column: Column, sentence: string) => void,
  ) {}

  /** `hasDelay`: the row's delay or receive time is neither empty nor 0. */
  saysLost(cells: string[], hasDelay: boolean): boolean {
    const { lost, success, status, error } = this.columns;
    return (
      (lost !== undefined && this.isFlagged(lost, cellOf(cells, lost), YES, NO)) ||
      (success !== undefined && this.isFlagged(success, cellOf(cells, success), NO, YES)) ||
      (error !== undefined && isError(cellOf(cells, error))) ||
      (status !== undefined && this.isBadStatus(status, cellOf(cells, status), hasDelay))
    );
  }

  private isFlagged(column: Column, cell: string, ifLost: RegExp, ifArrived: RegExp): boolean {
    if (ifLost.test(cell) || (ifLost === YES && MARKED_LOST.test(cell))) return true;
    if (ifArrived.test(cell) || NO_VALUE.test(cell) || SUCCESS.test(cell)) return false;
    if (FAILURE.test(cell)) return true;
    this.doubt(
      column,
      `holds ${quoted(cell)}, which is neither a yes nor a no; such rows are read by their delay.`,
    );
    return false;
  }

  /** A code such as 0 means success in one program and failure in another, so the delays beside it have to tell. */
  private isBadStatus(column: Column, cell: string, hasDelay: boolean): boolean {
    if (SUCCESS.test(cell) || NO_VALUE.test(cell) || (YES.test(cell) && !NUMBER.test(cell))) {
      this.ofArrivals.add('');
      return false;
    }
    if (FAILURE.test(cell) || WINDOWS_FAILURE_CODE.test(cell) || (NO.test(cell) && !NUMBER.test(cell)))
      return true;
    const { ofArrivals } = this;
    const isLoss = !hasDelay && !ofArrivals.has(cell) && (ofArrivals.size > 0 || !PERHAPS_SUCCESS.test(cell));
    if (isLoss) return true;
    if (ofArrivals.size > 0 && !ofArrivals.has(cell)) {
      const values = [cell, ...ofArrivals].filter(Boolean).slice(0, 2).map(quoted).join(' and ');
      this.doubt(
        column,
        `holds ${values} in rows that are read as arrivals. If that marks a loss, write "lost" there.`,
      );
    }
    if (ofArrivals.size < MAX_REMEMBERED) ofArrivals.add(cell);
    return false;
  }
}

const isError = (cell: string): boolean => !NO_VALUE.test(cell) && !NO.test(cell) && !SUCCESS.test(cell);
