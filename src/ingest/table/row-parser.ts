import { isLost, isTimed, LOST, UNTIMED } from '../../probes/batch.js';
import { UNTIMED_CELL } from '../../probes/table-text.js';
import { secondsOf, type SplitTime } from '../text/time-text.js';
import { timeUnitExponent } from '../text/units.js';
import { quoted } from '../text/wording.js';
import { FAILURE, FateColumns, NO_VALUE } from './fate-columns.js';
import { cellOf, type Column, type Header } from './header.js';
import { TimeColumn, type TableContext } from './time-column.js';
import { UnusedColumns } from './unused-columns.js';

const NO = /^(0|false|no)$/i;
const YES_OR_NO = /^([01]|true|false|yes|no)$/i;
/** What many programs write for "no time". Our own tables write a real 0 with nine decimals. */
const RECEIVED_PLACEHOLDER = /^(-1|0)([.,]0{1,8})?$/;
const DELAY_PLACEHOLDER = /^-1([.,]0{1,8})?$/;
const NOT_ZERO = /^[^-]*[1-9]/;
const MAX_PACKET_BYTES = 2 ** 32 - 1;

/** One probe, as a table gives it. */
export interface Row {
  /** From the column of flows or of hosts; empty if there is none. */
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
  private readonly fates: FateColumns;
  private readonly unused: UnusedColumns;
  private lastHost = '';

  constructor(
    readonly header: Header,
    private readonly context: TableContext,
  ) {
    const { sent, received, delay } = header.columns;
    const sharedUnit = sent?.unitExponent ?? received?.unitExponent;
    this.sent = sent && new TimeColumn(sent, 'instants', context, sharedUnit);
    this.received = received && new TimeColumn(received, 'instants', context, sharedUnit);
    this.delay = delay && new TimeColumn(delay, 'delays', context, undefined);
    this.fates = new FateColumns(header.columns, (column, sentence) => context.doubt(column, sentence));
    this.unused = new UnusedColumns(header, (column, sentence) => context.doubt(column, sentence));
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
    const seqCell = cellOf(cells, columns.seq);
    const sentCell = cellOf(cells, columns.sent);
    const telling = NO_VALUE.test(seqCell) ? sentCell || cellOf(cells, columns.received) : seqCell;
    if (!/\p{N}/u.test(telling)) return undefined;

    const sent = NO_VALUE.test(sentCell) ? undefined : this.sent?.read(sentCell, cellOf(cells, columns.date));
    // Other programs write NaN for what they do not know. Under our own titles it is a sum that went wrong.
    if (!sent && sentCell && columns.sent?.title === 'sent' && columns.received?.title === 'received')
      this.context.fail(
        `${quoted(sentCell)} in column "sent" is not a time; if the time is unknown, leave the cell empty`,
      );
    const arrival = this.arrivalOf(cells, sent);
    const flowName = cellOf(cells, columns.flow) || this.hostOf(cellOf(cells, columns.host));
    if (typeof arrival !== 'number' || !isLost(arrival)) this.unused.seeArrival(flowName, cells);
    return {
      flowName,
      seq: this.integerOf(seqCell, columns.seq, -Infinity, Infinity),
      sent: sent ?? this.sentBefore(cellOf(cells, columns.received), arrival),
      arrival,
      bytes: this.integerOf(cellOf(cells, columns.bytes), columns.bytes, 0, MAX_PACKET_BYTES) ?? 0,
    };
  }

  /** A logger that notes who answered has no host for a loss. */
  private hostOf(cell: string): string {
    return NO_VALUE.test(cell) ? this.lastHost : (this.lastHost = cell.normalize());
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
    if (delimiter === ' ' && cells.length === width - 1 && columns.error?.index !== width - 1)
      return cells.toSpliced(arrival?.index ?? width, 0, '');
    const missing = Object.values(columns).filter(({ index }) => index >= cells.length);
    const mayLack = [arrival, columns.delay, columns.error, columns.success, columns.host];
    return missing.every((column) => mayLack.includes(column)) ? cells : undefined;
  }

  private arrivalOf(cells: string[], sent: SplitTime | undefined): Row['arrival'] {
    const { columns } = this.header;
    const receivedCell = cellOf(cells, columns.received);
    const hasDelay = NOT_ZERO.test(cellOf(cells, columns.delay ?? columns.received));
    if (this.fates.saysLost(cells, hasDelay)) return LOST;
    // Beside a delay, "received" may be no more than a yes or a no.
    if (this.delay && !(this.sent && this.received && !YES_OR_NO.test(receivedCell))) {
      return NO.test(receivedCell) ? LOST : this.delayOf(cellOf(cells, columns.delay), this.delay);
    }
    const word = fateInWords(receivedCell);
    if (word !== undefined) return word;
    if (RECEIVED_PLACEHOLDER.test(receivedCell)) return this.placeholder();
    const received = this.received!.read(receivedCell, cellOf(cells, columns.date));
    const isEpochZero = secondsOf(received) === 0 && (sent?.wholeSeconds ?? 0) > 1e9;
    return isEpochZero ? this.placeholder() : received;
  }

  private delayOf(cell: string, column: TimeColumn): number {
    return (
      fateInWords(cell) ?? (DELAY_PLACEHOLDER.test(cell) ? this.placeholder() : secondsOf(column.read(cell)))
    );
  }

  private placeholder(): number {
    this.placeholders++;
    return LOST;
  }

  /** For a table that has the receive time and the delay. */
  private sentBefore(receivedCell: string, arrival: Row['arrival']): SplitTime | undefined {
    if (typeof arrival !== 'number' || !isTimed(arrival) || YES_OR_NO.test(receivedCell)) return undefined;
    const received = this.received?.read(receivedCell);
    return received && { ...received, seconds: received.seconds - arrival };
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
      `${quoted(cell)} in column ${quoted(column.title)} is not a ${least === 0 ? 'size in bytes' : 'whole number'}`,
    );
  }
}

function fateInWords(cell: string): number | undefined {
  if (NO_VALUE.test(cell) || FAILURE.test(cell)) return LOST;
  return cell === UNTIMED_CELL ? UNTIMED : undefined;
}
