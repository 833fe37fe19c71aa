import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { followTrace } from '../../src/ingest/follow-trace.js';
import { readTrace } from '../../src/ingest/read-trace.js';
import type { ProbeFlow } from '../../src/probes/flow.js';
import { fixtureText, followedRows, lines, readText, rowsOf, TEXT_FIXTURES } from '../support/traces.js';

const nextRows = async (following: ReturnType<typeof followTrace>) =>
  ((await following.next()).value as ProbeFlow[]).flatMap(rowsOf);

test.each(TEXT_FIXTURES)('following %s gives the probes that reading it gives', async (name) => {
  const text = fixtureText(name);
  const { flows } = await readText(text);
  const sorted = (rows: string[]) => rows.toSorted((a, b) => parseInt(a) - parseInt(b));
  const followed = await followedRows(Buffer.from(text), 50);
  expect(Object.keys(followed).sort()).toEqual(flows.map(({ id }) => id).sort());
  for (const flow of flows) expect(sorted(followed[flow.id])).toEqual(rowsOf(flow));
});

test('a long ns-2 trace is handed over as it goes, with the same fates', async () => {
  const bytes = readFileSync('traces/paper-a.tr.gz');
  const batches = [];
  for await (const flows of followTrace(bytes, { flowId: '0.0-1.0' })) batches.push(rowsOf(flows[0]));
  expect(batches.length).toBeGreaterThan(5);
  expect(batches.flat()).toEqual(rowsOf((await readTrace(bytes, { flowId: '0.0-1.0' })).flows[0]));
});

test('a pipe that stays open yields its first probe at once, and holds back half a row', async () => {
  const pipe = new PassThrough();
  const following = followTrace(pipe);
  pipe.write('seq,sent,received,bytes\n0,1.0,1.5,100\n1,2.0,');
  expect(await nextRows(following)).toEqual(['0,1.000000000,1.500000000,100']);
  pipe.end('2.5,100\n');
  expect(await nextRows(following)).toEqual(['1,2.000000000,2.500000000,100']);
});

test("a gap in ping's numbers is held until a late reply is out of the question", async () => {
  const pipe = new PassThrough();
  const following = followTrace(pipe);
  const reply = (seq: number) => `64 bytes from 192.0.2.2: icmp_seq=${seq} ttl=60 time=10.0 ms`;
  pipe.write(lines(reply(1), reply(3)));
  expect(await nextRows(following)).toHaveLength(1);
  pipe.write(lines(reply(4), reply(5), reply(6)));
  expect((await nextRows(following))[0]).toBe('2,1.000000000,,98');
});
