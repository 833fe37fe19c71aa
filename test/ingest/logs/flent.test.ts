import { expect, test } from 'vitest';
import {
  codesOf,
  countsOf,
  delaysMs,
  fixtureText,
  lostSeqs,
  onlyFlow,
  readText,
} from '../../support/traces.js';

const T0 = 1_797_747_000;
const ping = (seq: number, val = 20) => ({ seq, t: T0 + seq / 5 + val / 1000, val });
const rates = (from: number, to: number, val: number) =>
  Array.from({ length: to - from }, (_, i) => ({ dur: 1, t: T0 + from + i + 1, val }));
const flent = (raw_values: object, about = {}, version = 4) =>
  JSON.stringify({
    metadata: { FLENT_VERSION: '2.1.1', HOST: 'far', SERIES_META: about },
    raw_values,
    version,
  });

test("a real run has the counts and the means of flent's own summary", async () => {
  const trace = await readText(fixtureText('logs/loopback.flent'));
  expect(countsOf(trace)).toEqual({ 'flent-icmp': [10, 10, 0, 0], 'flent-udp': [10, 10, 0, 0] });
  const [icmp, udp] = trace.flows.map((flow) => delaysMs(flow).reduce((a, b) => a + b) / 10);
  expect(icmp).toBeCloseTo(0.052, 2);
  expect(udp).toBeCloseTo(0.196003, 5);
  expect(trace.flows.map(({ route, probes }) => [route, probes.bytes[0]])).toEqual([
    ['127.0.0.1 (no load)', 98],
    ['127.0.0.1 (no load)', 102],
  ]);
});

test.each([
  ['/usr/bin/ping -n -D', [1, 3]],
  ['/usr/bin/fping -D', [0, 1, 3]],
])('gaps are losses, from the number at which %s starts', async (COMMAND, lost) => {
  const flow = await onlyFlow(
    flent({ 'Ping (ms) ICMP': [ping(2), ping(4, 123)] }, { 'Ping (ms) ICMP': { COMMAND } }),
  );
  expect(lostSeqs(flow)).toEqual(lost);
  expect(flow.probes.sentSeconds.at(-1)).toBeCloseTo(0.8, 6);
  expect(flow.traits).toMatchObject({ delay: 'round-trip', resolutionSeconds: 0.001 });
});

test("irtt's losses are listed, and its totals are checked", async () => {
  const raw = {
    VoIP: [
      { ...ping(0), owd_up: 9 },
      { seq: 1, t: T0 + 0.2, lost: true },
    ],
  };
  const read = (PACKETS_SENT: number) =>
    onlyFlow(flent(raw, { VoIP: { PACKETS_SENT, PACKETS_RECEIVED: 1 } }));
  expect([delaysMs(await read(2)), codesOf(await read(2))]).toEqual([[20, NaN], []]);
  expect(codesOf(await read(3))).toEqual(['summary-differs']);
});

test('each series says whether it ran under load, and when', async () => {
  const { flows } = await readText(
    flent({
      'Ping (ms) ICMP': [ping(1), ping(101)],
      'Ping (ms) early': [ping(1), ping(10)],
      'TCP upload 1': [...rates(5, 15, 4), { t: T0, tcp_rtt: 30 }],
      'TCP upload 2': rates(5, 15, 5),
    }),
  );
  expect(flows.map(({ route }) => route)).toEqual(['far (under load: upload)', 'far (no load)']);
  expect(flows.map(codesOf)).toEqual([['under-load'], []]);
  expect(flows[0].warnings[0].message).toContain('2 uploads (9 Mbit/s) from 5 s to 15 s');
});

test.each([
  [3, [50, 40, 0.01]],
  [4, [20, 25, 100_000]],
])("netperf's means in file version %i are in their unit, less the stalls", async (version, values) => {
  const samples = values.map((val, i) => ({ dur: 0.2, t: T0 + i, val }));
  const flow = await onlyFlow(flent({ 'Ping (ms) UDP BE': samples }, {}, version));
  expect([flow.id, delaysMs(flow), codesOf(flow)]).toEqual(['flent-udp-be', [20, 25], ['losses-unlisted']]);
});

test("Python's NaN is no sample, and a newer version is refused", async () => {
  const text = flent({ 'Ping (ms) ICMP': [ping(1), ping(2, 77), ping(3)] });
  expect(lostSeqs(await onlyFlow(text.replace('"val":77', '"val": NaN')))).toEqual([2]);
  await expect(readText(flent({}, {}, 5))).rejects.toThrow('version 5 is newer');
});
