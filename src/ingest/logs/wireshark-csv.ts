import type { TraceFormat } from '../format.js';
import { DELIMITERS, splitCells, type Delimiter } from '../table/cells.js';
import { LineReader } from '../text/line-reader.js';
import { ROUND_TRIP_TRAITS } from '../text/open-flow.js';
import { DayCounter, FlowClock, parseDateTime, parseDecimalTime } from '../text/time-text.js';
import { TrackedFlow } from '../text/tracked-flow.js';
import { counted } from '../text/wording.js';

const COLUMNS = ['time', 'source', 'destination', 'info'];
const ECHO = /Echo \(ping\) (request|reply) +id=(\w+), seq=(\d+)/;
const MAX_REMEMBERED_REQUESTS = 65_536;
const LISTED_PROTOCOLS = 5;

interface Echoes {
  flow: TrackedFlow;
  indexByRequest: Map<string, number>;
}

/** Wireshark's packet list. Its text tells apart only ICMP echoes; other probes need the capture itself. */
class WiresharkCsvReader extends LineReader {
  nowSeconds = 0;
  protected readonly format = 'wireshark-csv';
  private header: { delimiter: Delimiter; titles: string[] } | undefined;
  private readonly base = { originSeconds: 0, receiverOffsetSeconds: 0 };
  private readonly clock = new FlowClock(this.base);
  private readonly days = new DayCounter();
  private readonly echoesByHosts = new Map<string, Echoes>();
  private readonly protocols = new Set<string>();

  protected readLine(line: string): void {
    if (!this.header) {
      this.header = parseHeader(line);
      return;
    }
    if (/^[\s,;"`]*$/.test(line)) return;
    const { delimiter, titles } = this.header;
    const cells = splitCells(line, delimiter) ?? [];
    const [timeText, source, destination, info, protocol, length] = [...COLUMNS, 'protocol', 'length'].map(
      (title) => cells[titles.indexOf(title)] ?? '',
    );
    const time =
      parseDecimalTime(timeText.replace(',', '.')) ?? parseDateTime(timeText) ?? this.days.parse(timeText);
    if (!time) return this.skipLine();
    this.records++;
    this.nowSeconds = this.clock.sent(time);
    if (protocol && this.protocols.size < LISTED_PROTOCOLS) this.protocols.add(protocol.slice(0, 20));

    const [, direction, id, seq] = ECHO.exec(info) ?? [];
    if (direction === 'request') this.readRequest(source, destination, `${id} ${seq}`, Number(length) || 0);
    else if (direction === 'reply') this.readReply(source, destination, `${id} ${seq}`);
  }

  protected isWhole(line: string): boolean {
    return /["`)]$|ttl=\d+$/.test(line) && splitCells(line, this.header?.delimiter ?? ',') !== undefined;
  }

  protected contents(): string {
    const protocols = this.protocols.size > 0 ? ` (${[...this.protocols].join(', ')})` : '';
    return `Wireshark's list of ${counted(this.records, 'packet')}${protocols} with no ping among them; give the capture file itself`;
  }

  protected override finish(): void {
    for (const { flow } of this.echoesByHosts.values()) flow.dropOverdue();
  }

  private readRequest(source: string, destination: string, request: string, bytes: number): void {
    let echoes = this.echoesByHosts.get(`${source} ${destination}`);
    if (!echoes) {
      const probes = this.flows.open({ id: `ping-${destination}`, kind: 'ping', traits: ROUND_TRIP_TRAITS });
      Object.assign(probes.base, this.base);
      echoes = { flow: new TrackedFlow(probes, this), indexByRequest: new Map() };
      this.echoesByHosts.set(`${source} ${destination}`, echoes);
    }
    const { flow, indexByRequest } = echoes;
    indexByRequest.set(request, flow.send(bytes));
    if (indexByRequest.size > MAX_REMEMBERED_REQUESTS) {
      echoes.indexByRequest = new Map([...indexByRequest].slice(MAX_REMEMBERED_REQUESTS / 2));
    }
  }

  private readReply(source: string, destination: string, request: string): void {
    const echoes = this.echoesByHosts.get(`${destination} ${source}`);
    const index = echoes?.indexByRequest.get(request);
    if (index !== undefined) echoes?.flow.arrive(index);
  }
}

function parseHeader(line: string): { delimiter: Delimiter; titles: string[] } | undefined {
  if (!/destination/i.test(line)) return undefined;
  return DELIMITERS.slice(0, 3)
    .map((delimiter) => ({ delimiter, titles: splitCells(line.toLowerCase(), delimiter) ?? [] }))
    .find(({ titles }) => COLUMNS.every((title) => titles.includes(title)));
}

/** Wireshark's packet list, exported as CSV. */
export const wiresharkCsvFormat: TraceFormat = {
  name: 'wireshark-csv',
  encoding: 'text',
  recognizes: (head) => head.toString().split('\n', 20).some(parseHeader),
  open: (fileName, options) => new WiresharkCsvReader(fileName, options),
};
