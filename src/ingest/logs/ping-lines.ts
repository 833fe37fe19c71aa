import { frameBytes } from '../../common/frame-bytes.js';

/** What a line of ping's output says. Words are matched only where shape will not do, as ping is translated. */
export type PingLine =
  | { type: 'start'; target: string; bytes: number; firstSeq: number; isWindows: boolean }
  | { type: 'replies'; replies: PingReply[] }
  | { type: 'no-reply'; seq: number }
  | { type: 'summary'; sent: number; received: number; spanSeconds: number | undefined }
  | { type: 'windows-summary' };

export interface PingReply {
  /** Windows prints none. */
  seq: number | undefined;
  from: string;
  bytes: number;
  delaySeconds: number;
  resolutionSeconds: number;
  isMarkedDuplicate: boolean;
}

const ICMP_HEADER_BYTES = 8;
const ADDRESS = /\d{1,3}(?:\.\d{1,3}){3}|[\da-f]{0,4}(?::[\da-f]{0,4}){1,6}:[\da-f]{1,4}/gi;
const MILLISECONDS = String.raw`([=<]) ?(\d{1,9})(?:[.,](\d{1,9}))? ?(?:ms|мс|毫秒)`;

// PING host (192.0.2.1) 56(84) bytes of data.   PING host (192.0.2.1): 56 data bytes   PING6(56=40+8+8 bytes) a --> b
const UNIX_START =
  /\bPING6?[ (](?:\d+=40\+8\+(\d{1,5}) |.*?(:?) (\d{1,5})(?:\(\d+\))? (?:data|[bBo]\S+|\p{Lo}|ба))/u;
// Pinging host [192.0.2.1] with 32 bytes of data:
const WINDOWS_START = /^(?!.*[=<]).*\b(\d{1,5}) (?:bytes?|octets|bajt|байт|字节|バイト)[^:]{0,30}: *$/i;
const UNIX_REPLY = new RegExp(
  String.raw`\b(?:icmp_[sr]eq|seq)=(\d{1,9})\.?(?: +\w+=\d+)* +[^\s=<]{1,12}${MILLISECONDS}( \(DUP!\))?`,
  'g',
);
// Reply from 192.0.2.1: bytes=32 time=87ms TTL=51
const WINDOWS_REPLY = new RegExp(
  String.raw`: (?:[^=<:]{1,20}=(\d{1,5}) (?:\([^)]*\) )?)?[^\s=<]{1,12} ?${MILLISECONDS}(?: TTL=\d+)? *$`,
);
const NO_REPLY = /\bicmp_[sr]eq[= ](\d{1,9})/;
// 20 packets transmitted, 19 received, 5% packet loss, time 19074ms
const UNIX_SUMMARY = /\b(\d{1,10}) \p{L}[^\d,]{0,40}, (\d{1,10}) \p{L}[^%]{0,120}%(?:.*? (\d{1,12}) ?ms)?/u;
const WINDOWS_SUMMARY = /= \d+[,，].*= \d+[,，].*= \d+/;

/** A Windows probe that failed has a line of its own, with no number. In any language it is one short sentence. */
export const WINDOWS_FAILURE = /^[^=]{0,100}[^\s.][.。] *$/;
export const ENGLISH_WINDOWS_FAILURE =
  /Request timed out\.|Destination \w+ unreachable\.|General failure\.|TTL expired/;

export function parsePingLine(line: string): PingLine | undefined {
  const replies = unixReplies(line) ?? windowsReply(line);
  if (replies) return { type: 'replies', replies };
  const noReply = NO_REPLY.exec(line);
  if (noReply) return { type: 'no-reply', seq: Number(noReply[1]) };
  if (WINDOWS_SUMMARY.test(line)) return { type: 'windows-summary' };
  return start(line) ?? summary(line);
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

/** "time<1ms" is taken as the middle of its range. */
function delayOf(
  relation: string,
  whole: string,
  fraction = '',
): Pick<PingReply, 'delaySeconds' | 'resolutionSeconds'> {
  const seconds = Number(`${whole}.${fraction}e-3`);
  return relation === '<'
    ? { delaySeconds: seconds / 2, resolutionSeconds: seconds }
    : { delaySeconds: seconds, resolutionSeconds: Number(`1e-${3 + fraction.length}`) };
}

function start(line: string): PingLine | undefined {
  const unix = UNIX_START.exec(line);
  const size = unix ? (unix[1] ?? unix[3]) : WINDOWS_START.exec(line)?.[1];
  // Linux names the source after the target when it is told which to use.
  const target = size && lastAddressIn(line.slice(unix?.index).replace(/ from .*/, ''));
  if (!target) return undefined;
  // iputils counts from 1. The BSDs and BusyBox count from 0, and put a colon before the size.
  const isIputils = unix?.[3] !== undefined && (unix[2] === '' || / from |\(\d+\) /.test(line));
  return {
    type: 'start',
    target,
    bytes: frameBytes(Number(size), target),
    firstSeq: unix && !isIputils ? 0 : 1,
    isWindows: !unix,
  };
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
