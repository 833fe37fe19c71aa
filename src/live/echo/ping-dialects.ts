// How each system's `ping` is asked for one echo, and what it answers.
import { isIP } from 'node:net';
import type { EchoAnswer, EchoRequest } from './pinger.js';

/** An echo that takes longer counts as lost. */
export const PING_WAIT_SECONDS = 5;

/** The program and its arguments. */
export function pingCommand(
  { address, payloadBytes, ttl }: EchoRequest,
  platform: NodeJS.Platform,
): string[] {
  const isIpv6 = address.includes(':');
  const ttlAs = (flag: string): (string | number)[] => (ttl === undefined ? [] : [flag, ttl]);
  const once = ['-n', '-c', 1, '-s', payloadBytes];
  let words = ['ping', ...once, ...ttlAs(platform === 'freebsd' || platform === 'darwin' ? '-m' : '-t')];
  if (platform === 'linux') words.push('-W', PING_WAIT_SECONDS);
  if (platform === 'darwin' && isIpv6) words = ['ping6', ...once, ...ttlAs('-h')];
  if (platform === 'win32') {
    words = ['ping', '-n', 1, '-l', payloadBytes, '-w', 1000 * PING_WAIT_SECONDS, ...ttlAs('-i')];
  }
  return [...words, address].map(String);
}

/** The first address on a line, which may have a colon or a comma after it. */
function addressOn(line: string): string | undefined {
  const words = line.split(/[\s,()]+/).flatMap((word) => [word, word.replace(/:$/, '')]);
  return words.find((word) => isIP(word) !== 0);
}

/** Null if nothing came back. Windows translates its words, so a reply is known by `=12ms` or `<1ms` alone. */
export function answerIn(output: string): EchoAnswer | null {
  for (const line of output.split('\n')) {
    const from = addressOn(line);
    if (from === undefined) continue;
    const [, relation, millisecondsText] = /([=<])(\d+(?:[.,]\d+)?) ?ms/.exec(line) ?? [];
    if (relation) {
      const milliseconds = relation === '<' ? 0 : Number(millisecondsText.replace(',', '.'));
      return { kind: 'reply', from, roundTripSeconds: milliseconds / 1000 };
    }
    if (/exceeded|\bTTL\b/i.test(line)) return { kind: 'expired', from, roundTripSeconds: null };
    if (/unreachable|prohibited|filtered/i.test(line))
      return { kind: 'refused', from, roundTripSeconds: null };
  }
  return null;
}
