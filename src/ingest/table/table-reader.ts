import { LOST, UNTIMED } from '../../probes/batch.js';
import { UNTIMED_CELL } from '../../probes/table-text.js';
import type { TraceFormat } from '../format.js';
import { LineReader } from '../text/line-reader.js';
import { FlowClock, parseDecimalTime, type SplitTime } from '../text/time-text.js';
import { quoted } from '../text/wording.js';
import { ANNOTATION, parseAnnotation } from './annotation.js';
import { splitCells } from './cells.js';
import { parseHeader, type Header } from './header.js';

class TableReader extends LineReader {
  protected readonly format = 'probe-table';
  private header: Header | undefined;
  private readonly flow = this.flows.open({ id: 'probes', kind: 'table' });
  private readonly clock = new FlowClock(this.flow.base);

  protected readLine(line: string): void {
    const annotation = ANNOTATION.exec(line);
    if (annotation)
      Object.assign(
        this.flow.traits,
        parseAnnotation(annotation[1], (cause) => this.fail(cause)),
      );
    else if (!this.header || !/^\d/.test(line)) this.header = parseHeader(line) ?? this.header;
    else this.readRow(splitCells(line, this.header.delimiter) ?? [], this.header);
  }

  protected isWhole(line: string): boolean {
    return !this.header || /,\d+$/.test(line);
  }

  protected contents(): string {
    return 'a header and no rows';
  }

  private readRow(cells: string[], { columns }: Header): void {
    const [seq, sent, received, bytes] = [columns.seq, columns.sent, columns.received, columns.bytes].map(
      (column) => cells[column?.index ?? -1] ?? '',
    );
    const sentSeconds = this.clock.sent(this.time(sent));
    const arrival =
      received === UNTIMED_CELL ? UNTIMED : received ? this.clock.received(this.time(received)) : LOST;
    this.flow.add(Number(seq), sentSeconds, arrival, Number(bytes));
    this.records++;
  }

  private time(cell: string): SplitTime {
    return parseDecimalTime(cell) ?? this.fail(`${quoted(cell)} is not a time`);
  }
}

export const probeTableFormat: TraceFormat = {
  name: 'probe-table',
  encoding: 'text',
  recognizes: (head) =>
    ANNOTATION.test(head.toString()) || head.toString().split('\n', 100).some(parseHeader),
  open: (fileName, options) => new TableReader(fileName, options),
};
