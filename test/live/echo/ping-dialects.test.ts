import { expect, it } from 'vitest';
import { answerIn, pingCommand } from '../../../src/live/echo/ping-dialects.js';

const HEAD = 'PING 192.0.2.9 (192.0.2.9) 44(72) bytes of data.\n';
const TAIL =
  '\n\n--- 192.0.2.9 ping statistics ---\n1 packets transmitted, 0 received, 100% packet loss, time 0ms\n';

it.each([
  ['52 bytes from 192.0.2.9: icmp_seq=1 ttl=63 time=12.5 ms', 'reply', '192.0.2.9', 0.0125],
  ['52 bytes from 2001:db8::9: icmp_seq=1 ttl=63 time=250 ms', 'reply', '2001:db8::9', 0.25],
  ['52 bytes from 2001:db8::9, icmp_seq=0 hlim=63 time=0.500 ms', 'reply', '2001:db8::9', 0.0005],
  ['Antwort von 192.0.2.9: Bytes=44 Zeit=8ms TTL=63\r', 'reply', '192.0.2.9', 0.008],
  ['Reply from ::1: time<1ms\r', 'reply', '::1', 0],
  ['From 192.0.2.1 icmp_seq=1 Time to live exceeded', 'expired', '192.0.2.1', null],
  ['From 2001:db8::1 icmp_seq=1 Time exceeded: Hop limit', 'expired', '2001:db8::1', null],
  ['Reply from 192.0.2.1: TTL expired in transit.\r', 'expired', '192.0.2.1', null],
  ['From 192.0.2.1 icmp_seq=1 Destination Host Unreachable', 'refused', '192.0.2.1', null],
])('reads %j', (line, kind, from, roundTripSeconds) => {
  expect(answerIn(HEAD + line + TAIL)).toEqual({ kind, from, roundTripSeconds });
});

it('reads no answer into the heading and the summary', () => {
  expect(answerIn(HEAD + TAIL)).toBeNull();
});

it.each([
  ['linux', '192.0.2.9', 'ping -n -c 1 -s 44 -t 3 -W 5 192.0.2.9'],
  ['darwin', '192.0.2.9', 'ping -n -c 1 -s 44 -m 3 192.0.2.9'],
  ['darwin', '2001:db8::9', 'ping6 -n -c 1 -s 44 -h 3 2001:db8::9'],
  ['win32', '192.0.2.9', 'ping -n 1 -l 44 -w 5000 -i 3 192.0.2.9'],
])('asks for one echo on %s to %s', (platform, address, command) => {
  expect(pingCommand({ address, payloadBytes: 44, ttl: 3 }, platform).join(' ')).toBe(command);
});
