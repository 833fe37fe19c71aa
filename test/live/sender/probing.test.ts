import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { Worker } from 'node:worker_threads';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startReflector } from '../../../src/live/reflector/reflector.js';
import { startProbing } from '../../../src/live/sender/probing.js';
import { settingsOf } from '../../../src/live/sender/settings.js';
import { loadLibc } from '../../../src/live/socket/libc.js';
import { concatBatches, isLost, isTimed } from '../../../src/probes/batch.js';
import { builtFile } from '../../../src/runtime/built-file.js';
import { listenOnLoopback, mockReflector } from '../mock-reflector.js';

const KEY = Buffer.from('sixteen bytes or more');
const hasIpv6 = Object.values(networkInterfaces()).some((list) =>
  list.some(({ address }) => address === '::1'),
);

async function ownReflector(listen = '127.0.0.1:0', options = {}) {
  const reflector = await startReflector([listen], options);
  onTestFinished(() => reflector.close());
  return reflector;
}

function start(target, options) {
  const run = { flows: [], notices: [], statistics: undefined };
  const probing = startProbing(
    target,
    { probesPerSecond: 500, ...options },
    {
      onProbes(flow, statistics) {
        run.flows.push(flow);
        run.statistics = statistics;
      },
      onNotice: ({ code }) => run.notices.push(code),
    },
  );
  return Object.assign(run, probing);
}

async function probe(target, options) {
  const run = start(target, options);
  await run.finished;
  const probes = concatBatches(run.flows.map((flow) => flow.probes));
  const lostSeqs = [...probes.seq].filter((_, i) => isLost(probes.receivedSeconds[i]));
  return { ...run, probes, lostSeqs, traits: run.flows.at(-1).traits };
}

const until = (check) => vi.waitFor(check, { timeout: 40_000 });

afterEach(() => void vi.unstubAllEnvs());

describe('with our reflector', () => {
  it.each(['', '1'])('adds close pairs within the count, with QUEUESCOPE_NO_NATIVE=%j', async (noNative) => {
    vi.stubEnv('QUEUESCOPE_NO_NATIVE', noNative);
    const reflector = await ownReflector();
    const { probes, statistics } = await probe(reflector.addresses[0], { count: 1000 });
    expect(statistics).toMatchObject({ sent: 1000, lost: 0, hasKernelTimes: loadLibc() !== null });
    expect([...probes.seq]).toEqual([...Array(1000).keys()]);
    const large = [...probes.seq].filter((_, i) => probes.bytes[i] === 1200 + 42);
    expect(statistics.pairs).toBeGreaterThan(0);
    expect(large).toHaveLength(2 * statistics.pairs);
    expect(large[1]).toBe(large[0] + 1);
  });

  it.each([
    ['IPv4', '127.0.0.1:0', undefined, 44 + 42],
    ['the authenticated mode', '127.0.0.1:0', KEY, 112 + 42],
    ...(hasIpv6 ? [['IPv6', '[::1]:0', undefined, 44 + 62]] : []),
  ])('gets every probe back over %s', async (_, listen, key, frameBytes) => {
    const reflector = await ownReflector(listen, { key });
    const { probes, lostSeqs, statistics, traits } = await probe(reflector.addresses[0], { count: 100, key });
    expect([...probes.seq]).toEqual([...Array(100).keys()]);
    expect(lostSeqs).toEqual([]);
    expect(probes.bytes[0]).toBe(frameBytes);
    expect(probes.originSeconds + probes.sentSeconds[0]).toBeCloseTo(Date.now() / 1000, -2);
    expect(statistics).toMatchObject({
      reflector: 'stateful',
      reflectorMarksStalls: true,
      sent: 100,
      repliesLost: 0,
    });
    expect(traits).toMatchObject({ delay: 'one-way', lossDirection: 'forward', clocks: 'separate' });
  });

  it('does not take the rate limit for loss on the path', async () => {
    const reflector = await ownReflector('127.0.0.1:0', { maxPacketsPerSecond: 100 });
    const { statistics } = await probe(reflector.addresses[0], { count: 500, probesPerSecond: 2000 });
    expect(statistics.lost).toBe(0);
    expect(reflector.counts.refused['over-rate']).toBeGreaterThan(0);
  });

  it.each(['', '1'])(
    'takes no stall of the reflector for a delay, with QUEUESCOPE_NO_NATIVE=%j',
    async (noNative) => {
      vi.stubEnv('QUEUESCOPE_NO_NATIVE', noNative);
      const reflector = await ownReflector();
      const run = start(reflector.addresses[0], {});
      await until(() => expect(reflector.counts.answered).toBeGreaterThan(20));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
      await run.stop();
      const { sentSeconds, receivedSeconds } = concatBatches(run.flows.map((flow) => flow.probes));
      const delays = receivedSeconds.map((received, i) => received - sentSeconds[i]).filter(isTimed);
      expect(Math.max(...delays)).toBeLessThan(0.1);
      expect(run.statistics.spoiled > 20).toBe(loadLibc() === null);
    },
  );

  it('tells of silence and of a restart, and counts no loss for either', async () => {
    const first = await ownReflector();
    const run = start(first.addresses[0], {});
    await until(() => expect(first.counts.answered).toBeGreaterThan(50));
    first.close();
    await until(() => expect(run.notices).toContain('reflector-silent'));
    await ownReflector(first.addresses[0]);
    await until(() => expect(run.notices).toContain('reflector-restarted'));
    await run.stop();
    expect(run.notices).toEqual(['reflector-silent', 'reflector-back', 'reflector-restarted']);
    expect(run.statistics).toMatchObject({ lost: 0, reflectorRestarts: 1 });
    expect(run.statistics.leftOut).toBeGreaterThan(20);
  });
});

describe("with another maker's reflector", () => {
  const drops = { dropsRequest: (seq) => seq % 20 === 19, dropsReply: (seq) => seq % 20 === 7 };

  it('tells forward from return loss if it is stateful, up to the last probe', async () => {
    const { target } = await mockReflector(drops);
    const { lostSeqs, statistics, traits } = await probe(target, { count: 60 });
    expect(lostSeqs).toEqual([19, 39, 59]);
    expect(statistics).toMatchObject({ reflector: 'stateful', repliesLost: 3, duplicates: 0 });
    expect(traits.lossDirection).toBe('forward');
  });

  it('sees that it is stateful even if only replies are lost', async () => {
    const { target } = await mockReflector({ dropsReply: drops.dropsReply });
    const { statistics } = await probe(target, { count: 60 });
    expect(statistics).toMatchObject({ reflector: 'stateful', lost: 0, repliesLost: 3 });
  });

  it('says that the two are mixed if it is stateless', async () => {
    const { target } = await mockReflector({ ...drops, isStateful: false });
    const { lostSeqs, statistics, traits } = await probe(target, { count: 60 });
    expect(lostSeqs).toEqual([7, 19, 27, 39, 47, 59]);
    expect(statistics.reflector).toBe('stateless');
    expect(traits.lossDirection).toBe('mixed');
  });

  it('needs no agreement between the clocks, even across 2036', async () => {
    const clockOffsetSeconds = 30 * 365 * 86_400;
    const { target } = await mockReflector({ clockOffsetSeconds });
    const { probes } = await probe(target, { count: 100 });
    const timed = probes.receivedSeconds.findIndex(isTimed);
    const delaySeconds =
      probes.receiverOffsetSeconds + probes.receivedSeconds[timed] - probes.sentSeconds[timed];
    expect(delaySeconds).toBeCloseTo(clockOffsetSeconds, -1);
  });
});

it('lets its thread be ended at any moment, as by process.exit, without aborting the process', async () => {
  const settings = settingsOf((await mockReflector()).target, { probesPerSecond: 2000 });
  for (let attempt = 0; attempt < 3; attempt++) {
    const workerData = { settings, stopFlag: new Int32Array(new SharedArrayBuffer(4)) };
    const worker = new Worker(builtFile('sender.worker.js'), { workerData, execArgv: [] });
    await once(worker, 'message');
    expect(await worker.terminate()).toBe(1);
  }
});

it('fails if only its own packets come back', async () => {
  const echo = createSocket('udp4');
  echo.on('message', (bytes, from) => echo.send(bytes, from.port, from.address));
  const run = start(await listenOnLoopback(echo), { probesPerSecond: 20 });
  await expect(run.finished).rejects.toThrow(/no reply from a reflector \(what comes back is not STAMP\)/);
});

it.each([
  [{ probesPerSecond: 5000 }, /3.44 Mbit\/s.*--high-load/],
  [{ payloadBytes: 1400 }, /--high-load/],
  [{ probesPerSecond: 1e6, highLoad: true }, /at most 20000/],
  [{ probesPerSecond: NaN }, /above 0/],
  [{ payloadBytes: 600, pairs: true }, /at most 500 bytes/],
  [{ icmp: true }, /has no port/],
  [{ payloadBytes: 100, key: KEY }, /from 112 to 1472/],
])('refuses %o before it sends anything', async (options, message) => {
  const { target } = await mockReflector();
  expect(() => start(target, options)).toThrow(message);
});
