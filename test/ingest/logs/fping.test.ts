import { expect, test } from 'vitest';
import {
  codesOf,
  countsOf,
  delaysMs,
  fixtureText,
  lines,
  lostSeqs,
  onlyFlow,
  readText,
} from '../../support/traces.js';

const LOG = fixtureText('logs/fping.txt');
const LISTS = LOG.slice(LOG.indexOf('\n\n'));
const reply = (seq: number, ms = '20.0') =>
  `[${(1797747000 + seq / 10 + Number(ms) / 1000).toFixed(5)}] far : [${seq}], 64 bytes, ${ms} ms (20.0 avg, 0% loss)`;
const summary = (sent: number, received: number) => `far : xmt/rcv/%loss = ${sent}/${received}/25%`;

test('a real log loses what the firewall dropped, and has send times from its stamps', async () => {
  const { flows } = await readText(LOG);
  expect(flows.map((flow) => [flow.id, lostSeqs(flow), flow.probes.bytes[0]])).toEqual([
    ['ping-127.0.0.1', [], 98],
    ['ping-127.0.0.2', [0, 5], 98],
  ]);
  const { sentSeconds } = flows[0].probes;
  expect(sentSeconds[5] - sentSeconds[0]).toBeCloseTo(0.5, 1);
});

test('the lists of -q -C give the same delays, and runs of them join', async () => {
  const [whole, listed] = [await readText(LOG), await readText(LISTS)];
  expect(listed.flows.map(delaysMs)).toEqual(whole.flows.map(delaysMs));
  expect(listed.flows[0].traits.sendTimes).toBe('nominal');
  for (const log of [LISTS, LOG, LOG.replace(LISTS, '\n'), LOG.replaceAll(' ', '\u00a0')])
    expect(countsOf(await readText(log + log))['ping-127.0.0.2']).toEqual([12, 8, 4, 0]);
});

test('a list longer than all that is sniffed is read', async () => {
  const trace = await readText(lines(`far :${' 12.5 -'.repeat(20_000)}`));
  expect(countsOf(trace)).toEqual({ 'ping-far': [40_000, 20_000, 20_000, 0] });
});

test('an old version lists no losses, so the summary gives the last', async () => {
  const duplicate = 'far : duplicate for [1], 64 bytes, 30.0 ms';
  const flow = await onlyFlow(lines(reply(1), duplicate, reply(3), summary(5, 2)));
  expect([lostSeqs(flow), flow.duplicates, codesOf(flow)]).toEqual([[0, 2, 4], 1, []]);
});

test('a name with its address, and an IPv6 size', async () => {
  const flow = await onlyFlow(lines('far (2001:db8::2)  : [0], 108 bytes, 0.042 ms (0.042 avg, 0% loss)'));
  expect([flow.id, flow.probes.bytes[0]]).toEqual(['ping-far', 162]);
});

test('a summary that differs gives a warning, and one alone says how to get more', async () => {
  expect(codesOf(await readText(lines(reply(0), reply(2), summary(3, 3))))).toEqual(['summary-differs']);
  expect(await readText(lines(summary(3, 3)))).toMatchObject({
    flows: [],
    contents: expect.stringContaining('with -C'),
  });
});

test('losses beside round trips that reach the period may be late replies', async () => {
  expect(codesOf(await readText(lines(reply(0), reply(1, '97.0'), reply(3))))).toEqual(['timeout-short']);
  expect(codesOf(await readText(lines(reply(0), reply(1, '150'), reply(3))))).toEqual([]);
});
