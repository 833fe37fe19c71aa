import { PLAIN_TRAITS, type ProbeFlow, type ProbeTraits } from '../../probes/flow.js';
import type { TransferFacts } from '../../probes/transfer.js';
import type { Trace, TraceFormat } from '../format.js';
import { LineReader } from '../text/line-reader.js';
import { ROUND_TRIP_TRAITS } from '../text/open-flow.js';
import { DayCounter } from '../text/time-text.js';
import { counted, quoted } from '../text/wording.js';
import { ANNOTATION, parseAnnotation, parseTransferFacts } from './annotation.js';
import { splitCells } from './cells.js';
import { isPlainHeader, parseHeader, type Header } from './header.js';
import { LastCellJudge } from './last-cell.js';
import { NumberStyle } from './numbers.js';
import { parsePlainRow } from './plain-row.js';
import { doubtsAbout, mergeRepeatedRows } from './row-checks.js';
import { RowParser } from './row-parser.js';
import { TableFlow } from './table-flow.js';
import type { TableContext } from './time-column.js';

const MAX_TITLE_ROWS = 200;
/** A quoted cell may hold line breaks, but a stray quote must not swallow the table. */
const MAX_LINES_IN_ROW = 50;
const DEFAULT_INTERVAL_SECONDS = 1;
/** Comments, Markdown's fences and rules, and rows of empty cells. */
const NO_ROW = /^(\s*(#( |#|$)|\/\/|```)|[-\s,;|":=+]*$)/;

class TableReader extends LineReader {
  protected readonly format = 'probe-table';
  private readonly context: TableContext = {
    numbers: new NumberStyle((cause) => this.fail(cause)),
    days: new DayCounter(),
    fail: (cause) => this.fail(cause),
    assume: (sentence) => this.warn('unit-assumed', sentence),
    doubt: ({ title }, sentence) => {
      if (!this.doubtedTitles.has(title)) this.warn('column-doubtful', `column ${quoted(title)} ${sentence}`);
      this.doubtedTitles.add(title);
    },
  };
  private readonly doubtedTitles = new Set<string>();
  private readonly lastCells = new LastCellJudge();
  private readonly tableFlows = new Map<string, TableFlow>();
  private parser: RowParser | undefined;
  /** Set while the rows are plain ones. */
  private plainFlow: TableFlow | undefined;
  private hasUnitsRow = false;
  private headerLine = '';
  private rowsUnderHeader = 0;
  private placeholders = 0;
  private unfinishedRow: string[] = [];
  /** From an annotation line; it holds for the table whose header comes next. */
  private nextTraits: ProbeTraits | undefined;
  private traits = PLAIN_TRAITS;
  private traitsKey = '';
  private isAnnotated = false;
  /** From the first two annotations, since they hold only for a table that was joined to no other. */
  private readonly transfers: (TransferFacts | undefined)[] = [];

  override drain(): ProbeFlow[] {
    return super.drain().map(mergeRepeatedRows);
  }

  override end(isCutOff?: boolean): Trace {
    const trace = super.end(isCutOff);
    const flows = trace.flows.map(mergeRepeatedRows);
    for (const flow of flows) flow.warnings.push(...doubtsAbout(flow.probes, this.fileName));
    const [transfer] = this.transfers;
    if (transfer && this.transfers.length === 1 && flows.length === 1) flows[0].transfer = transfer;
    return { ...trace, flows };
  }

  protected readLine(line: string): void {
    const plainRow = this.plainFlow && parsePlainRow(line);
    if (plainRow && this.plainFlow?.add(plainRow)) {
      this.lastCells.seeInteger(plainRow.bytes);
      this.records++;
      return;
    }
    this.plainFlow = undefined;
    const annotation = line.includes('#') ? ANNOTATION.exec(line) : null;
    if (annotation) {
      this.leaveOutTornRow(line.slice(0, annotation.index));
      this.nextTraits = parseAnnotation(annotation[1], (cause) => this.fail(cause));
      if (this.transfers.length < 2)
        this.transfers.push(parseTransferFacts(annotation[1], (cause) => this.fail(cause)));
    } else if (!this.parser) {
      this.readHeader(line);
    } else if (line.endsWith(this.headerLine)) {
      this.leaveOutTornRow(line.slice(0, -this.headerLine.length));
      this.startTable(this.parser.header);
    } else if (this.unfinishedRow.length > 0 || !NO_ROW.test(line)) {
      this.readRow(line, this.parser);
    }
  }

  /** Our own tables always end in a line feed. */
  protected isWhole(line: string): boolean {
    if (!this.parser) return !ANNOTATION.test(line);
    if (NO_ROW.test(line) && !line.includes('queuescope')) return true;
    const { delimiter, width, columns } = this.parser.header;
    const cells = splitCells([...this.unfinishedRow, line].join(' '), delimiter);
    if (this.isAnnotated || !cells || cells.length < width) return false;
    const last = Object.values(columns).find(({ index }) => index === cells.length - 1);
    if (!last || (/["\s]$/.test(line) && delimiter !== '\t')) return true;
    const tellFate = [columns.received ?? columns.delay, columns.status, columns.success, columns.host];
    return this.lastCells.isWhole(cells[last.index], tellFate.includes(last));
  }

  protected contents(): string {
    return this.parser ? "a probe table's header and no rows" : "a probe table's annotation and no header";
  }

  protected override finish(): void {
    if (this.unfinishedRow.length > 0) this.fail('a quote is never closed');
    if (this.records > 0 && [...this.tableFlows.values()].every((flow) => flow.hasNoTimes))
      this.fail('no row so far has a send time');
    const placeholders = this.placeholders + (this.parser?.placeholders ?? 0);
    if (placeholders > 0) {
      this.warn('loss-assumed', `a time of 0 or -1 is read as a loss, in ${counted(placeholders, 'row')}.`);
    }
    const { doubt } = this.context.numbers;
    if (doubt) this.warn('unit-assumed', `the comma in ${quoted(doubt)} is read as a decimal comma.`);
  }

  /** A table that was cut off and then had another appended has both on one line. */
  private leaveOutTornRow(start: string): void {
    if (/\d/.test(start)) this.skipLine();
  }

  private readHeader(line: string): boolean {
    const header = parseHeader(line);
    if (header?.rivals) {
      const [first, second] = header.rivals.map(({ title }) => quoted(title));
      this.fail(`columns ${first} and ${second} name the same thing; remove or rename one`);
    }
    if (header) {
      this.headerLine = line;
      this.placeholders += this.parser?.placeholders ?? 0;
      this.parser = new RowParser(header, this.context);
      this.startTable(header);
    } else if (!this.parser && this.lineNumber > MAX_TITLE_ROWS && line.trim()) {
      this.fail('still no header, such as seq,sent,received,bytes');
    }
    return header !== undefined;
  }

  private startTable({ isRoundTrip, columns }: Header): void {
    const roundTrip = isRoundTrip && !(columns.sent && columns.received) ? ROUND_TRIP_TRAITS : {};
    this.isAnnotated = this.nextTraits !== undefined;
    this.traits = this.nextTraits ?? { ...PLAIN_TRAITS, ...roundTrip };
    this.traitsKey = `${this.traits.delay} ${this.traits.load} ${Boolean(columns.sent ?? columns.received)} `;
    this.nextTraits = undefined;
    this.rowsUnderHeader = 0;
  }

  private readRow(line: string, parser: RowParser): void {
    const text = this.unfinishedRow.length > 0 ? [...this.unfinishedRow, line].join(' ') : line;
    const cells = splitCells(text, parser.header.delimiter);
    if (!cells) {
      if (this.unfinishedRow.push(line) > MAX_LINES_IN_ROW) this.fail('a quote opened above is never closed');
      return;
    }
    this.unfinishedRow = [];
    const row = parser.parse(cells);
    if (!row) {
      const isUnitsRow = this.rowsUnderHeader === 0 && parser.readUnits(cells);
      this.hasUnitsRow ||= isUnitsRow;
      if (!isUnitsRow && !this.readHeader(line) && !line.startsWith('#')) this.skipLine();
    } else if (this.flowNamed(row.flowName, parser.header).add(row)) {
      this.lastCells.see(cells[parser.header.width - 1] ?? '');
      this.rowsUnderHeader++;
      if (isPlainHeader(this.headerLine) && !this.hasUnitsRow && parsePlainRow(text)) {
        this.plainFlow = this.flowNamed('', parser.header);
      }
      this.records++;
    } else {
      this.skipLine();
    }
  }

  /** Joined tables make one flow, unless their delays or their loads are of different kinds. */
  private flowNamed(name: string, { columns }: Header): TableFlow {
    let flow = this.tableFlows.get(this.traitsKey + name);
    if (!flow) {
      const hasTimes = columns.sent ?? columns.received;
      // `--flow probes` finds the one flow of a table, even if a column names its host.
      const isAskedAsProbes = columns.host && this.options.flowId === 'probes' && this.tableFlows.size === 0;
      flow = new TableFlow(
        this.flows.open({
          id: name && !isAskedAsProbes ? name : 'probes',
          kind: 'table',
          traits: this.traits,
        }),
        hasTimes ? undefined : (this.options.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS),
      );
      this.tableFlows.set(this.traitsKey + name, flow);
    }
    if (this.rowsUnderHeader === 0) flow.allowFor(this.traits);
    return flow;
  }
}

/** Our own table of probes, and other programs' tables that name the same columns. */
export const probeTableFormat: TraceFormat = {
  name: 'probe-table',
  encoding: 'text',
  recognizes(head) {
    const text = head.toString();
    return ANNOTATION.test(text) || text.split('\n', MAX_TITLE_ROWS).slice(0, -1).some(parseHeader);
  },
  open: (fileName, options) => new TableReader(fileName, options),
};
