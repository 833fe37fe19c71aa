import { frameBytes } from '../../common/frame-bytes.js';
import { UNTIMED } from '../../probes/batch.js';
import { echoOfMilliseconds, type Echo } from './echo-reader.js';

/**
 * What a line of ping's output says. Words are matched only where shape will not do: ping is translated,
 * and Windows writes in a code page that the file does not name, which is read as Latin-1.
 */
export type PingLine =
  | { type: 'start'; target: string; bytes: number; firstSeq: number; isWindows: boolean }
  | { type: 'replies'; replies: PingReply[] }
  | { type: 'no-reply'; seq: number }
  | { type: 'summary'; sent: number; received: number; spanSeconds: number | undefined }
  | { type: 'windows-summary'; sent: number; received: number };

/** One reply. `bytes` is the frame's size, or 0. */
export interface PingReply extends Echo {
  /** Windows prints none. */
  seq: number | undefined;
  from: string;
  bytes: number;
  isMarkedDuplicate: boolean;
}

const ICMP_HEADER_BYTES = 8;
const ADDRESS = /\d{1,3}(?:\.\d{1,3}){3}|[\da-f]{0,4}(?::[\da-f]{0,4}){1,6}:[\da-f]{1,4}/gi;
const TIME = String.raw`([=<]) ?(-?\d{1,9})(?:[.,](\d{1,9}))? ?`;
const NOT_ASCII = String.raw`[\x80-\uffff]`;
/** In another script it may be any bytes, of which the later ones may look like ASCII. */
const MILLISECONDS = String.raw`(?:ms|(?:${NOT_ASCII}|\?)[^ \d=<]{0,7})`;

// PING host (192.0.2.1) 56(84) bytes of data.   PING host (192.0.2.1): 56 data bytes   PING6(56=40+8+8 bytes) a --> b
const UNIX_START =
  /\bPING6?[ (](?:\d+=40\+8\+(\d{1,5}) |.*?(:?) (\d{1,5})(?:\(\d+\))? (?:data|[bBo]\S+|\p{Lo}|ба))/u;
// Pinging host [192.0.2.1] with 32 bytes of data:      This is what follows the address.
const WINDOWS_START = /^\D{1,80}?(\d{1,5})[^\d:]{2,60}: *$/;
// A packet too small to hold a time gives a reply that ends with its TTL.
const UNIX_REPLY = new RegExp(
  String.raw`\b(?:icmp_[sr]eq|seq)=(\d{1,9})\.?(?: +\w+=\d+)*` +
    String.raw`(?: +[^ =<]{1,24}${TIME}${MILLISECONDS}| (?:ttl|hlim)=\d+(?= *$| \())( \(DUP!\))?`,
  'g',
);
// Reply from 192.0.2.1: bytes=32 time=87ms TTL=51      Over IPv6 there is only the time. Spanish has "<1m".
const WINDOWS_REPLY = new RegExp(
  String.raw`: (?:[^=<:]{1,30}=(\d{1,5}) (?:\([^)]*\) )?)?[^ =<]{1,24} ?${TIME}(?:${MILLISECONDS}|[^ \d=<]{0,8} TTL=\d+) *$`,
);
const NO_REPLY = /\bicmp_[sr]eq[= ](\d{1,9})/;
// 20 packets transmitted, 19 received, 5% packet loss, time 19074ms
const UNIX_SUMMARY = /\b(\d{1,10}) \p{L}[^\d,]{0,40}, (\d{1,10}) \p{L}[^%]{0,120}%(?:.*? (\d{1,12}) ?ms)?/u;
// Packets: Sent = 4, Received = 3, Lost = 1 (25% loss),      The line of times has units after its numbers.
const WINDOWS_SUMMARY = /= (\d{1,10})[^\d=]{1,40}= (\d{1,10})[^\d=]{1,40}= \d+(?: ?[(（].*|[ ,]*)$/;

/**
 * A Windows probe that failed has a line of its own, with no number. In any language it is one short sentence.
 * The full stop of Chinese and Japanese is two bytes in their code pages, and the second may look like ASCII.
 */
export const WINDOWS_FAILURE = new RegExp(String.raw`^[^=]{0,160}(?:[^ .][.。]|\D{5}${NOT_ASCII}[@-~]?) *$`);
/** These are known to be failures even with no header above them. */
export const ENGLISH_WINDOWS_FAILURE =
  /Request timed out\.|Destination \w+ unreachable\.|General failure\.|TTL expired/;

/** Undefined for a line that says nothing by itself. */
export function parsePingLine(line: string): PingLine | undefined {
  const replies = unixReplies(line) ?? windowsReply(line);
  if (replies) return { type: 'replies', replies };
  const noReply = NO_REPLY.exec(line);
  if (noReply) return { type: 'no-reply', seq: Number(noReply[1]) };
  const totals = WINDOWS_SUMMARY.exec(line);
  if (totals) return { type: 'windows-summary', sent: Number(totals[1]), received: Number(totals[2]) };
  return unixStart(line) ?? windowsStart(line) ?? summary(line);
}

/** A line holds several if two writers shared the file. */
function unixReplies(line: string): PingReply[] | undefined {
  const matches = [...line.matchAll(UNIX_REPLY)];
  if (matches.length === 0) return undefined;
  const before = line.slice(0, matches[0].index);
  const from = lastAddressIn(before);
  const size = /(\d{1,5}) \p{L}+ \p{L}+ \S+(?: \S+)? $/u.exec(before);
  return matches.map(([, seq, relation, whole, fraction, duplicate]) => ({
    seq: Number(seq),
    from,
    bytes: size ? frameBytes(Number(size[1]) - ICMP_HEADER_BYTES, from) : 0,
    ...delayOf(relation, whole, fraction),
    isMarkedDuplicate: duplicate !== undefined,
  }));
}

function windowsReply(line: string): PingReply[] | undefined {
  const match = WINDOWS_REPLY.exec(line);
  const from = match && lastAddressIn(line.slice(0, match.index));
  if (!from) return undefined;
  const [, size, relation, whole, fraction] = match;
  const bytes = size ? frameBytes(Number(size), from) : 0;
  return [{ seq: undefined, from, bytes, ...delayOf(relation, whole, fraction), isMarkedDuplicate: false }];
}

/** "time<1ms" is taken as the middle of its range. A time is negative if the clock was set back meanwhile. */
function delayOf(relation: string, whole: string | undefined, fraction?: string): Echo {
  if (whole === undefined || whole.startsWith('-')) return { delaySeconds: UNTIMED, resolutionSeconds: 0 };
  const echo = echoOfMilliseconds(whole, fraction);
  return relation === '<'
    ? { delaySeconds: echo.delaySeconds / 2, resolutionSeconds: echo.delaySeconds }
    : echo;
}

function unixStart(line: string): PingLine | undefined {
  const match = UNIX_START.exec(line);
  // Linux names the source after the target when it is told which to use.
  const target = match && lastAddressIn(line.slice(match.index).replace(/ from .*/, ''));
  if (!target) return undefined;
  // iputils counts from 1. The BSDs and BusyBox count from 0, and put a colon before the size.
  const isIputils = match[3] !== undefined && (match[2] === '' || / from |\(\d+\) /.test(line));
  const bytes = frameBytes(Number(match[1] ?? match[3]), target);
  return { type: 'start', target, bytes, firstSeq: isIputils ? 1 : 0, isWindows: false };
}

function windowsStart(line: string): PingLine | undefined {
  const last = /: *$/.test(line) && !/[=<]/.test(line) && lastAddressIn(line);
  const size =
    last && WINDOWS_START.exec(line.slice(line.lastIndexOf(last) + last.length).replace(/^%\d+/, ''))?.[1];
  if (!size) return undefined;
  const target = lastAddressIn(line.replace(/ from .*/, '')) || last;
  return { type: 'start', target, bytes: frameBytes(Number(size), target), firstSeq: 1, isWindows: true };
}

function summary(line: string): PingLine | undefined {
  const match = UNIX_SUMMARY.exec(line);
  if (!match) return undefined;
  const spanSeconds = match[3] === undefined ? undefined : Number(match[3]) / 1000;
  return { type: 'summary', sent: Number(match[1]), received: Number(match[2]), spanSeconds };
}

function lastAddressIn(text: string): string {
  const isTimeOfDay = (address: string): boolean => /^\d+:\d+:\d+$/.test(address);
  return text.match(ADDRESS)?.findLast((address) => !isTimeOfDay(address)) ?? '';
}
