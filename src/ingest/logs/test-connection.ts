import { frameBytes } from '../../common/frame-bytes.js';
import type { TraceFormat } from '../format.js';
import { DELIMITERS, splitCells, type Delimiter } from '../table/cells.js';
import { LastCellJudge } from '../table/last-cell.js';
import { echoOfMilliseconds, EchoReader, headLines, MAX_ECHO_LINE_CHARACTERS } from './echo-reader.js';
import type { NumberedFlow } from './numbered-flow.js';

// PowerShell 7:   3 PC1  192.0.2.7  24  32 Success      4 PC1  *  *  * TimedOut
const HEADER_7 = /^\s*Ping\s+Source\s+Address\s+Latency\s+BufferSize\s+Status\s*$/;
const GROUP_7 = /^\s*Destination: (\S+)\s*$/;
const ROW_7 = /^\s*(\d{1,10})\s+\S+\s+(?:(\S+)\s+)?(\d{1,9}|\*)\s+(\d{1,5}|\*)\s+(\S+)\s*$/;
// Windows PowerShell 5:   PC1  far.example  192.0.2.7  2001:db8::7  32  24      Either address may be blank.
const HEADER_5 = /^\s*Source\s+Destination\s+IPV4Address\s+IPV6Address\s+Bytes\s+Time\(ms\)\s*$/i;
const ROW_5 = /^\s*\S+\s+(\S+)(?:\s+[\da-f]*[.:]\S+){0,2}\s+(\d{1,5})\s+(\d{1,9})\s*$/i;
/** Version 5 writes a loss as an error. In any language that names the cmdlet, and the target in quotes. */
const ERROR_5 = /^\s*Test-Connection ?: [^'"«„“]{0,100}['"«„“] ?([\w.:%-]+)/i;
// eslint-disable-next-line no-control-regex -- PowerShell 7 colours its headers, even in a transcript.
const COLOUR = /\x1b\[[\d;]*m/g;

/** The titles of each column in a CSV file, those of version 7 first. */
const TITLES = {
  seq: ['ping'],
  target: ['destination', 'address', 'displayaddress', 'protocoladdress', 'ipv4address'],
  address: ['protocoladdress', 'address'],
  delay: ['latency', 'responsetime'],
  status: ['status', 'statuscode'],
  size: ['buffersize'],
  stamp: ['timestamp', 'time', 'datetime', 'date'],
};
type Role = keyof typeof TITLES;
type Row = Partial<Record<Role, string>>;

interface CsvHeader {
  delimiter: Delimiter;
  titles: string[];
}

class TestConnectionReader extends EchoReader {
  protected readonly format = 'test-connection';
  private layout: 'text-5' | 'text-7' | CsvHeader | undefined;
  private group = '';
  private readonly highestSeqs = new Map<NumberedFlow, number>();
  private readonly lastCells = new LastCellJudge();
  private isVersion5 = false;
  private losses = 0;

  protected readLine(coloured: string): void {
    if (coloured.length > MAX_ECHO_LINE_CHARACTERS) return this.skipLine();
    const line = plain(coloured);
    const layout = layoutOf(line);
    const error = ERROR_5.exec(line);
    if (layout) {
      this.layout = layout;
      this.isVersion5 ||=
        typeof layout === 'object' ? !layout.titles.includes('latency') : layout === 'text-5';
    } else if (error) {
      this.readRow({ target: error[1], status: 'error' });
    } else {
      this.group = GROUP_7.exec(line)?.[1] ?? this.group;
      const row = this.rowOf(line);
      if (row) this.readRow(row);
      else if (typeof this.layout === 'object' ? /^[^#]*\d/.test(line) : /^\s*\d+\s/.test(line))
        this.skipLine();
    }
  }

  protected isWhole(line: string): boolean {
    const row = line.length <= MAX_ECHO_LINE_CHARACTERS && this.rowOf(plain(line));
    if (!row) return !/\d/.test(line);
    if (/(["\s]|Success|TimedOut|Unreachable|PingReply)$/.test(line)) return true;
    return this.layout === 'text-5' && this.lastCells.isWhole(row.delay!, true);
  }

  protected contents(): string {
    return "Test-Connection's header and no rows";
  }

  protected override finish(): void {
    for (const [flow, seq] of this.highestSeqs) flow.endRunAt(seq);
    if (!this.isVersion5 || this.losses > 0 || this.records === 0) return;
    this.warn(
      'losses-unlisted',
      'Windows PowerShell 5 reports a loss only as an error, and this file holds none. If there were any, save the text with *> FILE, or use ping.',
    );
  }

  private rowOf(line: string): Row | undefined {
    const { layout } = this;
    if (typeof layout === 'object') return csvRow(line, layout);
    const match = layout && (layout === 'text-7' ? ROW_7 : ROW_5).exec(line);
    if (!match) return undefined;
    if (layout === 'text-5') return { target: match[1], size: match[2], delay: match[3] };
    const [, seq, address = '', delay, size, status] = match;
    return { seq, target: this.group || address.replace('*', ''), address, delay, size, status };
  }

  private readRow({
    seq: seqText,
    target = '',
    address,
    delay = '',
    size,
    status = 'Success',
    stamp,
  }: Row): void {
    const isReply = /^(Success|0$)/i.test(status) && delay !== '';
    if (isReply && !/^\d{1,9}$/.test(delay)) return this.skipLine();
    const flow = this.flowTo(target);
    const highestSeq = this.highestSeqs.get(flow);
    const seq = /^\d{1,10}$/.test(seqText ?? '') ? Number(seqText) : (highestSeq ?? 0) + 1;
    if (highestSeq === undefined || seq <= highestSeq) {
      if (highestSeq !== undefined) flow.endRunAt(highestSeq);
      flow.startRun(seq);
    }
    this.highestSeqs.set(flow, seq);
    this.records++;
    const hasSize = /^\d{1,5}$/.test(size ?? '');
    if (hasSize && (isReply || flow.bytes === 0)) flow.bytes = frameBytes(Number(size), address ?? target);
    if (isReply) {
      this.lastCells.see(delay);
      this.listReply(flow, seq, echoOfMilliseconds(delay), stamp ?? '');
    } else {
      this.losses++;
    }
  }
}

/** Without colours, and without the no-break spaces of a page that it was copied from. */
const plain = (line: string): string => line.replace(COLOUR, '').normalize('NFKC');

function layoutOf(line: string): 'text-5' | 'text-7' | CsvHeader | undefined {
  if (!/latency|response.?time|time\(ms\)/i.test(line)) return undefined;
  if (HEADER_7.test(line)) return 'text-7';
  if (HEADER_5.test(line)) return 'text-5';
  return DELIMITERS.slice(0, 4)
    .map((delimiter) => ({
      delimiter,
      titles: splitCells(line.toLowerCase().replace(/[ _]|\(ms\)/g, ''), delimiter) ?? [],
    }))
    .find(({ titles }) => {
      const has = (...names: string[]): boolean => names.some((name) => titles.includes(name));
      // Other tables have a latency and a status too, and in other units.
      const isOf7 =
        has('latency') &&
        has('status') &&
        (has('buffersize', 'displayaddress') || (has('ping') && has('address', 'destination')));
      return (
        isOf7 ||
        (has('responsetime') &&
          (has('protocoladdress', 'ipv4address', 'buffersize') || (has('address') && has('statuscode'))))
      );
    });
}

function csvRow(line: string, { delimiter, titles }: CsvHeader): Row | undefined {
  const cells = splitCells(line, delimiter) ?? [];
  const row: Row = {};
  for (const [role, names] of Object.entries(TITLES)) {
    const index = titles.indexOf(names.find((name) => titles.includes(name)) ?? '\n');
    if (index >= cells.length) return undefined;
    if (index >= 0)
      row[role as Role] = role === 'stamp' ? cells[index] : cells[index].replace(/^(\d+)[.,]0+$/, '$1');
  }
  return /\d/.test(row.seq ?? line) && (row.delay || row.status) ? row : undefined;
}

/** PowerShell's Test-Connection, versions 5 and 7: the table that it prints, or Export-Csv's. */
export const testConnectionFormat: TraceFormat = {
  name: 'test-connection',
  encoding: 'text',
  recognizes: (head) => headLines(head).some((line) => layoutOf(plain(line))),
  open: (fileName, options) => new TestConnectionReader(fileName, options),
};
