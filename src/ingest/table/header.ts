import { TABLE_HEADER } from '../../probes/table-text.js';
import { timeUnitExponent } from '../text/units.js';
import { DELIMITERS, splitCells, type Delimiter } from './cells.js';

type Role = 'seq' | 'sent' | 'received' | 'delay' | 'bytes' | 'time' | 'date' | FateRole | 'flow' | 'host';
type FateRole = 'lost' | 'success' | 'status' | 'error';

/** A title, and its place from 0. */
export interface Column {
  index: number;
  title: string;
  /** Its unit is 10 to this power of a second, if the title names one. */
  unitExponent: number | undefined;
}

/** A table's layout. */
export interface Header {
  delimiter: Delimiter;
  width: number;
  columns: Partial<Record<Role, Column>>;
  /** The columns that have no role. */
  unused: Column[];
  /** Whether the delay column's title says so. */
  isRoundTrip: boolean;
  /** Two titles that claim the same role equally well. */
  rivals: [Column, Column] | undefined;
}

/** Empty if the table or the row has no such column. */
export const cellOf = (cells: string[], column: Column | undefined): string =>
  column ? (cells[column.index] ?? '') : '';

const MAX_HEADER_CHARACTERS = 4096;

/** Words that say nothing about which column it is. */
const FILLER =
  /^(at|in|of|on|the|since|utc|gmt|iso|unix|epoch|wall|relative|absolute|probe|packet|pkt|frame|icmp|udp|rtp)$/;
const TIME = '(?:t|ts|time|times|timestamp|stamp|date|datetime)';
const HOST = '(?:client|server|sender|receiver|local|remote)';
const timeOf = (verbs: string): RegExp => new RegExp(`^${HOST}?${TIME}?(?:${verbs})${TIME}?$`);
/** A host's name alone is the title of its address. */
const timeAt = (hosts: string): RegExp => new RegExp(`^(?:${TIME}(?:${hosts})|(?:${hosts})${TIME})$`);
const ROUND_TRIP = /^(rtt|ping|roundtrip|pingrtt|response(?=time))(time|delay|latency)?$/;

/** Matched against a title's words run together. For each role, an earlier row beats a later one. */
const NAMES: [Role, RegExp][] = [
  ['seq', /^(seq|sequence)(no|nr|num|number|id)?$/],
  ['seq', /^(id|no|nr|num|number|n|index|idx|sn|counter|)$/],
  ['sent', timeOf('sent|send|sending|snd|tx|transmit|transmitted|departure|departed|depart|gesendet')],
  ['sent', timeOf('start|out|request|t1')],
  ['sent', timeAt('sender|src|source|client')],
  [
    'received',
    timeOf('received|recieved|receive|reception|recv|recvd|rcv|rcvd|rx|arrival|arrived|arrive|empfangen'),
  ],
  ['received', timeOf('end|reply|t2')],
  ['received', timeAt('receiver|dst|destination|server')],
  ['delay', /^(oneway|ow|e2e|endtoend|forward)?(delay|latency|owd|transit)(time)?$/],
  ['delay', ROUND_TRIP],
  ['bytes', /^(wire)?(bytes|size|length|len|octets)(b|bytes|octets)?$/],
  ['lost', /^(is|was)?(lost|loss|dropped|drop|timeout|timedout)$/],
  [
    'success',
    /^(is|was|ping)?(success|successful|succeeded|ok|up|alive|online|reachable|connected|replied|responded|answered)$/,
  ],
  ['status', /^(ping|reply|response|connection)?(status|result|state|outcome)(code|text)?$/],
  ['status', /^((exit|return)(code|status)|rc)$/],
  ['error', /^(is|has)?(error|err|failed|failure|fail)(message|msg|text|code|reason)?$/],
  ['flow', /^(flow|stream)(id|name)?$/],
  ['host', /^(target|destination|dest|dst|remote)(host|hostname|name|ip|address|addr|ipaddress)?$/],
  ['host', /^(host|server|peer|site|endpoint|url|computer)(name|ip|address|addr)?$/],
  ['host', /^(ip|address|addr|ipaddress|ipaddr)$/],
  ['time', /^(t|ts|time|times|timestamp|stamp|datetime)$/],
  ['date', /^(date|day)$/],
];

/** Whether this is the header as we write it. */
export const isPlainHeader = (line: string): boolean => `${line}\n` === TABLE_HEADER;

/** Our own titles are their roles. Compiling the patterns above would take longer than reading a short table. */
function plainHeader(line: string): Header {
  const titles = line.split(',');
  const columns = Object.fromEntries(
    titles.map((title, index) => [title, { index, title, unitExponent: undefined }]),
  );
  return { delimiter: ',', width: titles.length, columns, unused: [], isRoundTrip: false, rivals: undefined };
}

/** The table's layout, if this line names a send time, and a receive time or a delay. */
export function parseHeader(line: string): Header | undefined {
  if (isPlainHeader(line)) return plainHeader(line);
  if (line.length > MAX_HEADER_CHARACTERS) return undefined;
  for (const delimiter of DELIMITERS) {
    const text = line.replace(/^#+\s*(?=\p{L})/u, '');
    // Between blanks, a unit in brackets belongs to the title before it.
    const titles = splitCells(delimiter === ' ' ? text.replace(/ (?=[([])/g, '') : text, delimiter);
    const header =
      titles && titles.length > 1 && !titles.some((title) => /^[-\d.]+$/.test(title))
        ? headerOf(titles, delimiter)
        : undefined;
    if (header) return header;
  }
  return undefined;
}

function headerOf(titles: string[], delimiter: Delimiter): Header | undefined {
  const named = titles.map((title, index) => ({ index, title, ...readTitle(title) }));
  const header: Header = {
    delimiter,
    width: titles.length,
    columns: {},
    unused: [],
    isRoundTrip: false,
    rivals: undefined,
  };
  const { columns } = header;
  let recognized = 0;
  for (const [role, pattern] of NAMES) {
    const matches = named.filter(({ name, title }) => title && pattern.test(name));
    recognized += matches.length;
    if (columns[role] || matches.length === 0) continue;
    columns[role] = matches[0];
    if (matches.length > 1 && (role === 'sent' || role === 'received'))
      header.rivals = [matches[0], matches[1]];
    if (pattern === ROUND_TRIP) header.isRoundTrip = true;
  }
  const time = columns.time ?? (/date/i.test(columns.date?.title ?? '') ? columns.date : undefined);
  if (time) columns.sent ??= time;
  if (columns.flow) delete columns.host;
  header.unused = named.filter((column) => !Object.values(columns).includes(column));
  const hasSending = columns.sent ?? (columns.delay && (columns.seq ?? columns.received));
  // Any sentence can be cut at its blanks, and a title above the table may well hold "sent" and "received".
  const isSentence = delimiter === ' ' && recognized < 0.7 * titles.length;
  return hasSending && (columns.received ?? columns.delay) && !isSentence ? header : undefined;
}

function readTitle(title: string): { name: string; unitExponent: number | undefined } {
  const spaced = title.replace(/(\p{Ll}{2})(\p{Lu})/gu, '$1 $2').toLowerCase();
  let unitExponent: number | undefined;
  const words = (spaced.match(/[\p{L}\d]+/gu) ?? []).filter((word) => {
    const exponent = timeUnitExponent(word);
    unitExponent = exponent ?? unitExponent;
    return exponent === undefined && !FILLER.test(word);
  });
  const isOnlyUnit = words.length === 0 && !/^(#|probe|packet|pkt|frame)/i.test(title);
  return { name: isOnlyUnit ? '?' : words.join(''), unitExponent };
}
