import { expect, test } from 'vitest';
import { codesOf, countsOf, fixtureText, lines, readText, rowsOf } from '../../support/traces.js';

const TEXT = fixtureText('logs/ripe-atlas.jsonl');
const RESULTS = TEXT.trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const COUNTS = { 'atlas-7-192.0.2.2': [9, 5, 4, 0], 'atlas-8-192.0.2.2': [6, 5, 1, 0] };
const withResult = (changes: object) =>
  readText(TEXT + lines(JSON.stringify({ ...RESULTS[0], timestamp: 1797748000, ...changes })));

test('each Atlas probe is a flow, with its packets a second apart', async () => {
  const trace = await readText(TEXT);
  expect(countsOf(trace)).toEqual(COUNTS);
  expect(trace.flows.map(({ duplicates }) => duplicates)).toEqual([0, 1]);
  expect(rowsOf(trace.flows[0]).slice(0, 2)).toEqual([
    '0,1797747000.000000000,1797747000.020500000,90',
    '1,1797747001.000000000,,90',
  ]);
});

test.each([
  ['an array', JSON.stringify(RESULTS)],
  ['an indented array, newest first', JSON.stringify(RESULTS.toReversed(), null, 2)],
  ['two downloads that overlap', JSON.stringify(RESULTS.slice(0, 4)) + JSON.stringify(RESULTS.slice(2))],
])('%s gives the same probes', async (_, text) => {
  const trace = await readText(text);
  expect([trace.flows.map(rowsOf), trace.warnings]).toEqual([(await readText(TEXT)).flows.map(rowsOf), []]);
});

test('an array that stops between two results is cut off', async () => {
  expect(codesOf(await readText(JSON.stringify(RESULTS).slice(0, -1)))).toEqual(['cut-off']);
});

test('an error is a loss only if the packet was sent', async () => {
  const unsent = await withResult({ result: [{ error: 'dns resolution failed' }], sent: 0, rcvd: 0 });
  expect([countsOf(unsent), codesOf(unsent)]).toEqual([COUNTS, ['probes-skipped']]);
  const sent = await withResult({ result: [{ error: 'unreachable' }], sent: 1, rcvd: 0 });
  expect([countsOf(sent)['atlas-7-192.0.2.2'], codesOf(sent)]).toEqual([[10, 5, 5, 0], []]);
});

test("a result's own totals are checked", async () => {
  expect(codesOf(await withResult({ rcvd: 3 }))).toEqual(['summary-differs']);
});

test('other measurements are named, and not read as pings', async () => {
  const trace = await readText(JSON.stringify({ prb_id: 7, type: 'traceroute', result: [{ hop: 1 }] }));
  expect(trace).toMatchObject({ flows: [], contents: expect.stringContaining('1 result of RIPE Atlas') });
});
