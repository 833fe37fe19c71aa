import { expect, test } from 'vitest';
import {
  codesOf,
  countsOf,
  delaysMs,
  fixtureText,
  lines,
  onlyFlow,
  readText,
  rowsOf,
} from '../../support/traces.js';

const RAW = fixtureText('logs/owping-raw.txt');
const VERBOSE = fixtureText('logs/owping-verbose.txt');

test('raw output has NTP times, losses listed late, and a duplicate', async () => {
  const flow = await onlyFlow(RAW);
  // Probes are 1/8 s apart, and the delays are multiples of 1/512 s.
  expect(delaysMs(flow)).toEqual([5, 6, NaN, 8, 5, NaN].map((steps) => (1000 * steps) / 512));
  expect(rowsOf(flow)[2]).toBe('2,1797747294.250000000,,0');
  expect(flow.duplicates).toBe(1);
});

test('the other direction, further down the same raw file, is another flow', async () => {
  const shifted = RAW.replace(/\b1\d{19}/g, (time) => String(BigInt(time) + 1_000_000n));
  expect(countsOf(await readText(RAW + shifted))).toEqual({ owping: [6, 4, 2, 0], 'owping-2': [6, 4, 2, 0] });
});

test("twping's raw output gives the way out", async () => {
  const flow = await onlyFlow(RAW.replace(/^.+$/gm, '$& $&'));
  expect(flow).toMatchObject({ kind: 'twamp', traits: { delay: 'one-way', lossDirection: 'mixed' } });
  expect(delaysMs(flow)).toEqual(delaysMs(await onlyFlow(RAW)));
});

test('verbose output gives each direction, with send times only under -U', async () => {
  const [out, back] = (await readText(VERBOSE)).flows;
  expect([out.id, delaysMs(out)]).toEqual(['owping-near.example-192.0.2.2', [12.1, NaN, 14.9, NaN]]);
  expect(out.traits).toMatchObject({ sendTimes: 'nominal', resolutionSeconds: 1e-4 });
  expect([delaysMs(back), back.traits.sendTimes]).toEqual([[-1.25, -1], 'measured']);
});

test('a summary alone says how to get more', async () => {
  const trace = await readText(lines(...VERBOSE.split('\n').filter((line) => !line.startsWith('seq_no'))));
  expect(trace).toMatchObject({
    flows: [],
    contents: "only owping's summary (6 sent, 2 lost); run owping with -R, or with -v -U",
  });
});

test.each([
  [
    'verbose',
    VERBOSE.replace(/^seq_no=1 +\*LOST.*\n/m, '').replace('4 sent, 2 lost', '3 sent, 1 lost'),
    [3, 2, 1, 0],
  ],
  ['raw', RAW.replace(/^ *3 .*\n/gm, ''), [5, 3, 2, 0]],
])('a packet with no line in %s output was skipped, not lost', async (_, log, counts) => {
  const trace = await readText(log);
  expect(Object.values(countsOf(trace))[0]).toEqual(counts);
  expect([codesOf(trace), codesOf(trace.flows[0])]).toEqual([[], ['probes-skipped']]);
});

test('a log whose losses were filtered out differs from its summary', async () => {
  expect(codesOf(await readText(VERBOSE.replace(/^.*LOST.*\n/gm, '')))).toEqual(['summary-differs']);
});
