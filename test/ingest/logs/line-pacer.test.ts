import { PassThrough } from 'node:stream';
import { expect, test, vi } from 'vitest';
import { followTrace } from '../../../src/ingest/follow-trace.js';
import type { ProbeFlow } from '../../../src/probes/flow.js';
import { lines } from '../../support/traces.js';

const T0 = 1_797_747_000;
const replies = (from: number, count: number) =>
  lines(
    ...Array.from(
      { length: count },
      (_, i) => `64 bytes from 192.0.2.2: icmp_seq=${from + i} ttl=60 time=10.0 ms`,
    ),
  );

/** Send times in ms since `T0`, or since 0 if they are made up, from chunks that come at these ms. */
async function follow(chunks: [ms: number, text: string][], intervalSeconds?: number) {
  let now = T0;
  async function* pipe() {
    for (const [ms, text] of chunks) {
      now = T0 + ms / 1000;
      yield Buffer.from(text);
    }
  }
  const parts: ProbeFlow[] = [];
  for await (const flows of followTrace(pipe(), { nowSeconds: () => now, intervalSeconds }))
    parts.push(...flows);
  const sentMs = parts.flatMap(({ probes }) =>
    [...probes.sentSeconds].map((sent) =>
      Math.round(1000 * (sent + (probes.originSeconds && probes.originSeconds - T0))),
    ),
  );
  return { sentMs, sendTimes: parts.at(-1)!.traits.sendTimes };
}

const oneByOne = (firstMs: number, firstSeq: number, count: number) =>
  Array.from({ length: count }, (_, i): [number, string] => [firstMs + 20 * i, replies(firstSeq + i, 1)]);
const every20Ms = (firstMs: number, count: number) =>
  Array.from({ length: count }, (_, i) => firstMs + 20 * i);

test('lines are timed as they come, even those that waited for us to start or to wake up', async () => {
  const chunks = [[510, replies(1, 25)], ...oneByOne(530, 26, 10), [810, replies(36, 5)]] as [
    number,
    string,
  ][];
  expect(await follow(chunks)).toEqual({ sentMs: every20Ms(20, 40), sendTimes: 'inferred' });
});

test('a pause in ping is a pause in the times', async () => {
  const { sentMs } = await follow([...oneByOne(10, 1, 10), [9030, replies(11, 2)]]);
  expect(sentMs.slice(-3)).toEqual([180, 9000, 9020]);
});

test('a backlog is not timed, and the live lines after it are', async () => {
  expect(await follow([[0, replies(1, 3)]])).toEqual({ sentMs: [0, 1000, 2000], sendTimes: 'nominal' });
  const { sentMs } = await follow([[0, replies(1, 1000)], ...oneByOne(20, 1001, 20)]);
  expect(sentMs[999]).toBe(999_000);
  expect(sentMs.slice(-10)).toEqual(every20Ms(sentMs.at(-10)!, 10));
});

test('--interval wins', async () => {
  expect((await follow(oneByOne(0, 1, 10), 0.5)).sentMs.at(-1)).toBe(4500);
});

test('a short log in a pipe that stays open is given up after a moment', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  const pipe = new PassThrough();
  pipe.write(replies(1, 3));
  const next = followTrace(pipe, { nowSeconds: () => Date.now() / 1000 }).next();
  await vi.advanceTimersByTimeAsync(2500).finally(() => vi.useRealTimers());
  expect(((await next).value as ProbeFlow[])[0].probes.length).toBe(3);
});
