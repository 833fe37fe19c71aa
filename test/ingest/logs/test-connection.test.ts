import { expect, test } from 'vitest';
import { codesOf, countsOf, delaysMs, fixtureText, lines, onlyFlow, readText } from '../../support/traces.js';

const TEXT_7 = fixtureText('logs/test-connection-7.txt');
const TEXT_5 = fixtureText('logs/test-connection-5.txt');
const CSV_7 = fixtureText('logs/test-connection-7.csv');

test.each([
  ['plain', TEXT_7],
  ['pasted', TEXT_7.replaceAll(' ', '\u00a0')],
  ['coloured', TEXT_7.replace(/^(Ping| {3}Dest).*/gm, '\x1b[32;1m$&\x1b[0m')],
])("version 7's %s text has a flow for each destination, and only Success arrives", async (_, text) => {
  const { flows } = await readText(text);
  expect(flows.map((flow) => [flow.id, delaysMs(flow), flow.probes.bytes[1]])).toEqual([
    ['ping-far.example', [NaN, 24, NaN, 31], 74],
    ['ping-2001:db8::2', [112, NaN], 94],
  ]);
  expect(flows[0].traits).toMatchObject({ delay: 'round-trip', resolutionSeconds: 0.001 });
});

test.each([',', ';', '\t'])("version 7's CSV with %j between cells, run twice", async (delimiter) => {
  const csv = CSV_7.replaceAll(',', delimiter);
  for (const text of [csv, csv.replaceAll('"', '')])
    expect(delaysMs(await onlyFlow(text + text))).toEqual([NaN, 24, NaN, 31, NaN, 24, NaN, 31]);
});

test('version 5 writes a loss as an error, and a file with none may lack them', async () => {
  const flow = await onlyFlow(TEXT_5);
  expect([delaysMs(flow), codesOf(flow)]).toEqual([[24, NaN, 31, 27], []]);
  expect(codesOf(await onlyFlow(TEXT_5.replace(/^Test-Connection :.*/m, '')))).toEqual(['losses-unlisted']);
});

test("version 5's CSV has WMI's columns", async () => {
  const trace = await readText(
    lines(
      '#TYPE System.Management.ManagementObject#root\\cimv2\\Win32_PingStatus',
      '"PSComputerName","IPV4Address","Address","BufferSize","ProtocolAddress","ResponseTime","StatusCode"',
      '"PC1","192.0.2.2","far","32","192.0.2.2","24","0"',
      '"PC1","192.0.2.2","far","32","",,"11010"',
    ),
  );
  expect([countsOf(trace), codesOf(trace)]).toEqual([{ 'ping-far': [2, 1, 1, 0] }, []]);
});
