import { expect, test } from 'vitest';
import {
  codesOf,
  countsOf,
  delaysMs,
  fixtureText,
  lostSeqs,
  onlyFlow,
  readText,
  rowsOf,
} from '../../support/traces.js';

const JSON_TEXT = fixtureText('logs/irtt.json');

test("a real file gives irtt's own send delays, to the nanosecond", async () => {
  const flow = await onlyFlow(JSON_TEXT);
  const trips: { delay: { send?: number } }[] = JSON.parse(JSON_TEXT).round_trips;
  expect(delaysMs(flow)).toEqual(trips.map(({ delay }) => (delay.send ?? NaN) / 1e6));
  expect(rowsOf(flow)[0]).toBe('0,1797747348.167114374,1797747348.266297367,142');
  expect(flow.traits).toMatchObject({ delay: 'one-way', lossDirection: 'forward', clocks: 'separate' });
});

test('a lost reply is no loss, and a loss of unknown direction is marked', async () => {
  expect(rowsOf(await onlyFlow(JSON_TEXT.replace('true_up', 'true_down')))[2]).toContain(',arrived,');
  const flow = await onlyFlow(JSON_TEXT.replace('true_up', 'true'));
  expect([lostSeqs(flow), flow.traits.lossDirection]).toEqual([[2], 'mixed']);
});

test('with no server times, the delays are round trips', async () => {
  const flow = await onlyFlow(JSON_TEXT.replaceAll('"server"', '"other"'));
  expect([delaysMs(flow)[0], flow.traits.delay]).toEqual([99.401259, 'round-trip']);
});

test('the keys may come in any order, on one line, with brackets in strings', async () => {
  const { config, round_trips } = JSON.parse(JSON_TEXT);
  const flow = await onlyFlow(JSON.stringify({ round_trips, note: 'a "}]" \\', config }));
  expect([...flow.probes.bytes]).toEqual(Array(6).fill(142));
});

test('joined files are separate flows, and a cut-off one gives its whole round trips', async () => {
  const trace = await readText(JSON_TEXT + JSON_TEXT.slice(0, JSON_TEXT.indexOf('"seqno": 3') + 50));
  expect(countsOf(trace)).toEqual({ irtt: [6, 5, 1, 0], 'irtt-2': [3, 2, 1, 0] });
  expect(codesOf(trace)).toEqual(['cut-off']);
});

test('a newer format is refused', async () => {
  await expect(readText(JSON_TEXT.replace('"json_format": 1', '"json_format": 2'))).rejects.toThrow(
    'format 2 is newer',
  );
});

test('totals that differ from the round trips give a warning', async () => {
  const run = JSON.parse(fixtureText('logs/irtt.json'));
  const packets_sent = run.round_trips.length;
  const replies = run.round_trips.filter(({ lost }: { lost: string }) => lost === 'false').length;
  const warningsWith = async (packets_received: number) =>
    (await onlyFlow(JSON.stringify({ ...run, stats: { packets_sent, packets_received } }))).warnings;
  expect(await warningsWith(replies)).toEqual([]);
  expect(await warningsWith(replies + 1)).toMatchObject([{ code: 'summary-differs' }]);
});
