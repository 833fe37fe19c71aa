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

const table = (title: string, ...rows: string[]) =>
  lines(`time,latency_ms,${title}`, ...rows.map((row, i) => `2026-03-04 10:00:0${i},${row}`));

test.each([
  ['status', 'Success', 'TimedOut', 0],
  ['Status', 'OK', 'Request timed out.', 1000],
  ['result', 'up', 'DOWN', 0],
  ['state', 'Success', 'DestinationHostUnreachable', 3],
  ['status', 'True', 'False', 1000],
  ['status', 'Erfolg', 'Zeitüberschreitung', 0],
  ['status', '1', '0', 0],
  ['exit_code', '0', '1', 0],
  ['StatusCode', '0', '11010', 4000],
  ['success', 'True', 'False', 0],
  ['is_up', '1', '0', 1000],
  ['reachable', 'yes', 'no', 0],
  ['error', '', 'sendto: Network is unreachable', 0],
  ['packet_loss', '0%', '100%', 0],
])('column %s marks a loss among %j with %j', async (title, good, bad, ms) => {
  const flow = await onlyFlow(table(title, `20,${good}`, `${ms},${bad}`, `0,${good}`, `21,${good}`));
  expect([delaysMs(flow), codesOf(flow)]).toEqual([[20, NaN, 0, 21], []]);
});

test.each([
  ['a status that is not understood', table('status', '20,A', '1000,B', '1000,C')],
  ['a share of losses', table('loss', '20,0', '21,25')],
  ['an unused column of addresses', table('via', '20,192.0.2.1', '90,192.0.2.2')],
  ['a second column of hosts', table('target,source', '20,far,pc1', '90,far,pc2')],
  ['an unused column of failures', table('note', '20,', '0,timeout')],
  ['an unused column of flags', table('got_it', '20,true', '0,false')],
])('%s gives one warning', async (_, text) => {
  expect(codesOf(await readText(text))).toEqual(['column-doubtful']);
});

test('unused columns that hide nothing give none', async () => {
  const text = table(
    'host,ip,ttl,jitter_ms',
    '20,a,192.0.2.1,57,0.5',
    '90,b,192.0.2.2,50,0.7',
    '21,a,192.0.2.1,56,1',
  );
  expect(codesOf(await readText(text))).toEqual([]);
});

test.each(['target', 'Host', 'destination_ip', 'IP Address', 'server'])(
  'column %s splits flows',
  async (title) => {
    const trace = await readText(fixtureText('table/logger.csv').replace('target', title));
    expect(countsOf(trace)).toEqual({ router: [5, 4, 1, 0], 'far.example': [5, 3, 2, 0] });
  },
);

test('a loss with no host stays in its flow, which can still be asked for as "probes"', async () => {
  const text = table('address', '20,192.0.2.2', ',', '21,192.0.2.2');
  expect(countsOf(await readText(text))).toEqual({ '192.0.2.2': [3, 2, 1, 0] });
  expect(countsOf(await readText(text, { flowId: 'probes' }))).toEqual({ probes: [3, 2, 1, 0] });
});

// `date -u -d '2026-03-04 13:00:05' +%s` prints 1772629205.
test.each([
  '4 Mar 2026 13:00:05',
  '04-Mar-26 13:00:05',
  '04/Mar/2026:14:00:05 +0100',
  'Mar 4, 2026 1:00:05 PM',
  'Wednesday, March 4, 2026 at 1:00:05\u202fpm',
  'Wed Mar  4 14:00:05 CET 2026',
  'Wed Mar  4 08:00:05 AM EST 2026',
  'Wed, 04 Mar 2026 13:00:05 GMT',
  'Wed Mar 04 2026 14:00:05 GMT+0100 (Central European Standard Time)',
  '4. März 2026 13:00:05',
  '4.3.2026 13:00:05',
  '2026/3/4 13:00:05',
  '2026-03-04 01:00:05 PM',
])('the date %s', async (date) => {
  const flow = await onlyFlow(lines('time;rtt_ms', `${date};20`));
  expect(rowsOf(flow)).toEqual(['0,1772629205.000000000,1772629205.020000000,0']);
});

test('a date and a time in two columns are read together', async () => {
  const flow = await onlyFlow(
    lines('Date,Time,rtt_ms', '4 Mar 2026,13:00:05,20', '6 Mar 2026,1:00:05 PM,20'),
  );
  expect([...flow.probes.sentSeconds]).toEqual([0, 2 * 86_400]);
});

test.each([
  [['1,NaN,NaN,128'], 'line 2: "NaN" in column "sent" is not a time'],
  [['0,1.5,1.6,128', '1,null,,128'], 'line 3: "null" in column "sent" is not a time'],
  [['0,1.5,1.6,128', '1,Infinity,2.5,128'], 'line 3: "Infinity"'],
  [['1,,,128'], 'no row so far has a send time'],
])('the rows %j are refused', async (rows, cause) => {
  await expect(readText(lines('seq,sent,received,bytes', ...rows))).rejects.toThrow(cause);
});

test("a spreadsheet's count of days is doubted, and seconds of the day are not", async () => {
  const codesWith = async (next: string) =>
    codesOf(await onlyFlow(lines('time,rtt_ms', '46085.416667,20', `${next},20`)));
  expect(await codesWith('46085.416678')).toEqual(['unit-doubtful']);
  expect(await codesWith('46085.436667')).toEqual([]);
});
