import { describe, expect, test } from 'vitest';
import {
  codesOf,
  countsOf,
  delaysMs,
  fixtureText,
  lines,
  lostSeqs,
  onlyFlow,
  readText,
  rowsOf,
} from '../../support/traces.js';

const LINUX = 'PING far.example (192.0.2.2) 56(84) bytes of data.';
const reply = (seq: number, ms = '20.0') => `64 bytes from 192.0.2.2: icmp_seq=${seq} ttl=60 time=${ms} ms`;
const summary = (sent: number, received: number, ms = 1000 * (sent - 1)) =>
  `${sent} packets transmitted, ${received} received, 50% packet loss, time ${ms}ms`;

test('a real log with -D: the losses that a capture showed, and send times from the stamps', async () => {
  const flow = await onlyFlow(fixtureText('logs/ping-linux.txt'));
  expect(lostSeqs(flow)).toEqual([7, 10, 14, 25, 28]);
  expect(rowsOf(flow)[0]).toBe('1,1797747294.200558000,1797747294.255658000,142');
  expect(flow.traits).toMatchObject({
    delay: 'round-trip',
    sendTimes: 'inferred',
    lossDirection: 'mixed',
    clocks: 'shared',
    resolutionSeconds: 1e-4,
  });
});

describe('each dialect loses its first and its last probe', () => {
  test.each([
    ['Linux', 98, LINUX, reply(2), summary(3, 1)],
    [
      'Linux -O',
      98,
      LINUX,
      'no answer yet for icmp_seq=1',
      'no answer yet for icmp_seq=2',
      reply(2),
      summary(3, 1),
    ],
    [
      'Linux, with errors',
      98,
      LINUX,
      'From 192.0.2.9 icmp_seq=1 Destination Host Unreachable',
      reply(2),
      summary(3, 1),
    ],
    [
      'Linux, IPv6',
      118,
      'PING far(2001:db8::2) 56 data bytes',
      '64 bytes from 2001:db8::2: icmp_seq=2 ttl=60 time=20.0 ms',
      summary(3, 1),
    ],
    [
      'Linux -I',
      98,
      'PING 192.0.2.2 (192.0.2.2) from 192.0.2.1 eth0: 56(84) bytes of data.',
      reply(2),
      summary(3, 1),
    ],
    [
      'Linux in German',
      98,
      'PING far (192.0.2.2) 56(84) Bytes an Daten.',
      '64 Bytes von 192.0.2.2: icmp_seq=2 ttl=60 Zeit=20,0 ms',
      '3 Pakete übertragen, 1 empfangen, 66% Paketverlust, Zeit 2003ms',
    ],
    [
      'BusyBox',
      98,
      'PING far (192.0.2.2): 56 data bytes',
      '64 bytes from 192.0.2.2: seq=1 ttl=60 time=20.000 ms',
      '3 packets transmitted, 1 packets received, 66% packet loss',
    ],
    [
      'macOS',
      98,
      'PING far (192.0.2.2): 56 data bytes',
      'Request timeout for icmp_seq 0',
      reply(1),
      '3 packets transmitted, 1 packets received, 66.7% packet loss',
    ],
    [
      'macOS ping6',
      70,
      'PING6(56=40+8+8 bytes) 2001:db8::1 --> 2001:db8::2',
      '16 bytes from 2001:db8::2, icmp_seq=1 hlim=60 time=20.000 ms',
      '3 packets transmitted, 1 packets received, 66.7% packet loss',
    ],
    [
      'Windows, IPv6',
      94,
      'Pinging 2001:db8::2 with 32 bytes of data:',
      'General failure.',
      'Reply from 2001:db8::2: time=20ms ',
      'Request timed out.',
    ],
    [
      'Windows in German',
      74,
      'Ping wird ausgeführt für 192.0.2.2 mit 32 Bytes Daten:',
      'Zeitüberschreitung der Anforderung.',
      'Antwort von 192.0.2.2: Bytes=32 Zeit=20ms TTL=60',
      'Zeitüberschreitung der Anforderung.',
    ],
    [
      'Windows in French',
      74,
      "Envoi d'une requête 'Ping'  192.0.2.2 avec 32 octets de données\u00a0:",
      "Délai d'attente de la demande dépassé.",
      'Réponse de 192.0.2.2\u00a0: octets=32 temps=20 ms TTL=60',
      "Délai d'attente de la demande dépassé.",
    ],
  ])('%s', async (_, bytes, ...log) => {
    for (const prefix of ['', 'Sun Dec 20 07:00:01 UTC 2026: ', '2026-12-20 07:00:01 ']) {
      const flow = await onlyFlow(lines(...log.map((line) => prefix + line)));
      expect(delaysMs(flow)).toEqual([NaN, 20, NaN]);
      expect([...flow.probes.bytes]).toEqual([bytes, bytes, bytes]);
      expect(flow).toMatchObject({
        id: expect.stringMatching(/^ping-(192.0.2.2|2001:db8::2)$/),
        traits: { sendTimes: 'nominal' },
      });
    }
  });
});

test('Windows prints whole milliseconds', async () => {
  const flow = await onlyFlow(fixtureText('logs/ping-windows.txt'));
  expect(delaysMs(flow)).toEqual([31, NaN, NaN, 0.5]);
  expect(flow.traits.resolutionSeconds).toBe(0.001);
});

test('Windows counts "unreachable" as received; we do not, and say so', async () => {
  const log = fixtureText('logs/ping-windows.txt')
    .replace('General failure.', 'Reply from 192.0.2.254: Destination host unreachable.')
    .replace('Received = 2, Lost = 2', 'Received = 3, Lost = 1');
  const flow = await onlyFlow(log);
  expect([lostSeqs(flow), codesOf(flow)]).toEqual([[2, 3], ['summary-differs']]);
  expect(flow.warnings[0].message).toContain(
    '4 sent and 3 received, but 4 sent and 2 received are read. Windows',
  );
});

test.each([
  '2026-12-20T07:00:0_.250+00:00',
  '2026-12-20 07:00:0_,250',
  'Dec 20 07:00:0_.250000',
  '179775000_.250',
])('a prefix like %s times the probes', async (stamp) => {
  const { probes, traits } = await onlyFlow(
    lines(`${stamp.replace('_', '1')} ${reply(1)}`, `${stamp.replace('_', '5')} ${reply(3)}`),
  );
  expect([...probes.sentSeconds].map((seconds) => seconds.toFixed(3))).toEqual(['0.230', '2.230', '4.230']);
  expect(traits.sendTimes).toBe('inferred');
});

test("with no stamps, probes are spaced by --interval, or else by the summary's time", async () => {
  const log = lines(LINUX, reply(1), reply(3), summary(3, 2, 400));
  expect([...(await onlyFlow(log)).probes.sentSeconds]).toEqual([0, 0.2, 0.4]);
  expect([...(await onlyFlow(log, { intervalSeconds: 0.5 })).probes.sentSeconds]).toEqual([0, 0.5, 1]);
});

test('late replies, duplicates and lines that run together', async () => {
  const flow = await onlyFlow(lines(LINUX, reply(1) + reply(3), reply(2, '1500'), `${reply(3)} (DUP!)`));
  expect(delaysMs(flow)).toEqual([20, 1500, 20]);
  expect(flow.duplicates).toBe(1);
});

test('the numbers wrap at 65,536', async () => {
  expect(lostSeqs(await onlyFlow(lines(reply(65_534), reply(65_535), reply(1))))).toEqual([65_536]);
});

test('runs to one target make one flow, with or without their headers', async () => {
  const run = [LINUX, reply(1), reply(3), summary(3, 2)];
  const other = run.map((line) => line.replace('.2.2', '.2.3'));
  expect(countsOf(await readText(lines(...run, ...other, ...run)))).toEqual({
    'ping-192.0.2.2': [6, 4, 2, 0],
    'ping-192.0.2.3': [3, 2, 1, 0],
  });
  expect(lostSeqs(await onlyFlow(lines(reply(1), reply(3), reply(1), reply(3))))).toEqual([2, 5]);
});

test('the probe that was out when ping was interrupted is in flight', async () => {
  const trace = await readText(lines(LINUX, reply(1), '^C', summary(3, 1)));
  expect(countsOf(trace)).toEqual({ 'ping-192.0.2.2': [3, 1, 1, 1] });
});

test('a summary with more replies than the log lists adds no losses', async () => {
  const flow = await onlyFlow(lines(LINUX, reply(1), '...', summary(100, 99)));
  expect([flow.probes.length, codesOf(flow)]).toEqual([1, ['lines-missing']]);
  const quiet = await readText(lines(LINUX, summary(100, 99)));
  expect(quiet).toMatchObject({ flows: [], contents: expect.stringContaining('100 sent, 99 received') });
});

test('a forged count is refused, not allocated', async () => {
  await expect(readText(lines(LINUX, reply(1), summary(4e9, 1)))).rejects.toThrow('too many to be losses');
});

test.each([
  ['no time, as under -s 8', '16 bytes from 192.0.2.2: icmp_seq=2 ttl=60'],
  ['no time, being truncated', '76 bytes from 192.0.2.2: icmp_seq=2 ttl=60 (truncated)'],
  ['a negative time', reply(2, '-35.500')],
])('a reply with %s has arrived, at an unknown time', async (_, line) => {
  const flow = await onlyFlow(lines(LINUX, reply(1), line, reply(3), summary(3, 3)));
  expect([delaysMs(flow), codesOf(flow)]).toEqual([[20, Infinity, 20], []]);
});

test.each([
  ['stopped with ^C', ['^C'], 25, [25, 10, 0, 15]],
  ['stopped with no mark', [], 25, [25, 10, 0, 15]],
  ['left to wait for its last reply', [], 11, [11, 10, 1, 0]],
  ['ending in an outage', [], 60, [60, 10, 50, 0]],
])('1.5 s of probes are out at the end of a run %s', async (_, mark, sent, counts) => {
  const replies = Array.from({ length: 10 }, (_, i) => reply(i + 1, '1472'));
  const trace = await readText(lines(LINUX, ...replies, ...mark, summary(sent, 10, 100 * (sent - 1))));
  expect(countsOf(trace)['ping-192.0.2.2']).toEqual(counts);
  expect(codesOf(trace)).toEqual(counts[3] > 0 ? ['summary-differs'] : []);
});

test.each([
  ['fewer replies', [LINUX, reply(1), reply(2), summary(2, 1)]],
  ['fewer probes', [LINUX, reply(1), reply(9), summary(2, 2)]],
  ['a run with no lines', [LINUX, reply(1), summary(1, 1), LINUX, summary(5, 4)]],
  ['a top that is cut off', [reply(8), reply(9), summary(9, 9)]],
])('a summary that tells of %s gives a warning', async (_, log) => {
  expect(codesOf(await readText(lines(...log)))).toEqual(['summary-differs']);
});
