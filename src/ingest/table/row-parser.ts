import { LOST, UNTIMED } from '../../probes/batch.js';
import { UNTIMED_CELL } from '../../probes/table-text.js';
import { secondsOf, type SplitTime } from '../text/time-text.js';
import { timeUnitExponent } from '../text/units.js';
import { quoted } from '../text/wording.js';
import type { Column, Header } from './header.js';
import { TimeColumn, type TableContext } from './time-column.js';

const NO_VALUE = /^(|nan|#?n\/?a|<na>|nat|null|none|nil|\\n|[-–—?*x]|--+|\+?inf(inity)?|∞)$/i;
const LOSS_WORD = /^\*?(lost|loss|drop|dropped|time[ _-]?out|timed[ _-]out|missing|failed|no reply)\*?$/i;
const YES = /^(1(\.0)?|true|yes|y|t|x)$/i;
const YES_OR_NO = /^([01]|true|false|yes|no)$/i;
/** What many programs write for "no time". Our own tables write a real 0 with nine decimals. */
const PLACEHOLDERS = { received: /^(-1|0)([.,]0{1,8})?$/, delay: /^-1([.,]0{1,8})?$/ };
const MAX_PACKET_BYTES = 2 ** 32 - 1;

export interface Row {
  flowName: string;
  seq: number | undefined;
  sent: SplitTime | undefined;
  /** A receive time, a delay in seconds, `LOST` or `UNTIMED`. */
  arrival: SplitTime | number;
  bytes: number;
}

/** Reads the rows under one header. */
export class RowParser {
  /** Rows whose 0 or -1 was taken for a loss. */
  placeholders = 0;
  private readonly sent: TimeColumn | undefined;
  private readonly received: TimeColumn | undefined;
  private readonly delay: TimeColumn | undefined;

  constructor(
    readonly header: Header,
    private readonly context: TableContext,
  ) {
    const { sent, received, delay } = header.columns;
    const sharedUnit = sent?.unitExponent ?? received?.unitExponent;
    this.sent = sent && new TimeColumn(sent, 'instants', context, sharedUnit);
    this.received = received && new TimeColumn(received, 'instants', context, sharedUnit);
    this.delay = delay && new TimeColumn(delay, 'delays', context, undefined);
  }

  /** Takes a row of units under the header. Returns whether this is one. */
  readUnits(cells: string[]): boolean {
    let isUnitsRow = false;
    for (const column of Object.values(this.header.columns)) {
      const exponent = timeUnitExponent((cells[column.index] ?? '').replace(/[()[\]]/g, ''));
      column.unitExponent = exponent ?? column.unitExponent;
      isUnitsRow ||= exponent !== undefined;
    }
    return isUnitsRow;
  }

  /** Undefined for a row that is no probe, such as a note or a total. */
  parse(row: string[]): Row | undefined {
    const cells = this.aligned(row);
    if (!cells) return undefined;
    const { columns } = this.header;
    const cellOf = (column: Column | undefined): string => (column ? (cells[column.index] ?? '') : '');
    const [seqCell, sentCell] = [cellOf(columns.seq), cellOf(columns.sent)];
    if (!(
      /\p{N}/u.test(seqCell) ||
      (NO_VALUE.test(seqCell) && /\p{N}/u.test(sentCell || cellOf(columns.received)))
    )) {
      return undefined;
    }

    let sent = NO_VALUE.test(sentCell) ? undefined : this.sent?.read(sentCell);
    const isFlagged =
      YES.test(cellOf(columns.lost)) || LOSS_WORD.test(cellOf(columns.lost ?? columns.status));
    const receivedCell = cellOf(columns.received);
    // Beside a delay, "received" may be no more than a yes or a no.
    const usesDelay = this.delay && (!this.sent || !this.received || YES_OR_NO.test(receivedCell));
    let arrival: SplitTime | number = LOST;
    if (!isFlagged && !usesDelay) arrival = this.arrivalOf(receivedCell, 'received');
    else if (!isFlagged && !/^(0|false|no)$/i.test(receivedCell))
      arrival = this.arrivalOf(cellOf(columns.delay), 'delay');
    if (!this.sent && this.received && Number.isFinite(arrival) && !YES_OR_NO.test(receivedCell)) {
      const received = this.received.read(receivedCell);
      sent = { ...received, seconds: received.seconds - (arrival as number) };
    }
    return {
      flowName: cellOf(columns.flow),
      seq: this.integerOf(seqCell, columns.seq, -Infinity, Infinity),
      sent,
      arrival,
      bytes: this.integerOf(cellOf(columns.bytes), columns.bytes, 0, MAX_PACKET_BYTES) ?? 0,
    };
  }

  /** The cells under their titles; undefined if one that matters is missing. */
  private aligned(cells: string[]): string[] | undefined {
    const { width, delimiter, columns } = this.header;
    if (cells.length === width) return cells;
    if (cells.length > width) {
      if (cells.slice(width).some((cell) => /^[-\d:.]+$/.test(cell)) && /^[-\d]/.test(cells[0])) {
        const hint =
          delimiter === ',' ? '; numbers with decimal commas need quotes, or semicolons between them' : '';
        this.context.fail(`${cells.length} cells under a header of ${width}${hint}`);
      }
      return cells;
    }
    const arrival = columns.received ?? columns.delay;
    // Between blanks an empty cell leaves no mark.
    if (delimiter === ' ' && cells.length === width - 1)
      return cells.toSpliced(arrival?.index ?? width, 0, '');
    const missing = Object.values(columns).filter(({ index }) => index >= cells.length);
    return missing.every((column) => column === arrival || column === columns.delay) ? cells : undefined;
  }

  private arrivalOf(cell: string, role: 'received' | 'delay'): SplitTime | number {
    if (PLACEHOLDERS[role].test(cell)) {
      this.placeholders++;
      return LOST;
    }
    if (!/^\d/.test(cell)) {
      if (NO_VALUE.test(cell) || LOSS_WORD.test(cell)) return LOST;
      if (cell.toLowerCase() === UNTIMED_CELL) return UNTIMED;
    }
    const time = this[role]!.read(cell);
    return role === 'delay' ? secondsOf(time) : time;
  }

  private integerOf(
    cell: string,
    column: Column | undefined,
    least: number,
    most: number,
  ): number | undefined {
    if (!column || NO_VALUE.test(cell)) return undefined;
    const value = this.context.numbers.integer(cell);
    if (value >= least && value <= most) return value;
    return this.context.fail(
      `${quoted(cell)} in column ${quoted(column.title)} is not a whole number in range`,
    );
  }
}
