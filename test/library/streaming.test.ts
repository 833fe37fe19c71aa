import { describe, expect, it } from 'vitest';
import {
  analyze,
  followFeed,
  InputError,
  openPushClient,
  StreamingEstimator,
  UsageError,
} from '../../src/index.js';
import { sliceBatch } from '../../src/probes/batch.js';
import { serve } from '../daemon/running-daemon.js';
import { analyzed, findingsOf, sampleProbes, tableOf } from '../daemon/sample-probes.js';

const probes = sampleProbes(3000);
const plain = Array.from(probes.seq, (_, i) => ({
  sentSeconds: probes.sentSeconds[i],
  receivedSeconds: Number.isNaN(probes.receivedSeconds[i]) ? null : probes.receivedSeconds[i],
  bytes: probes.bytes[i],
}));

describe('the streaming estimator', () => {
  it('gives the report of analyze, from parts that overlap', async () => {
    const estimator = new StreamingEstimator({ capacityBps: 1e6 });
    for (let at = 0; at < probes.length; at += 400) void estimator.add(sliceBatch(probes, at, at + 500));
    const report = JSON.parse(JSON.stringify(await estimator.report()));
    expect(findingsOf(report)).toEqual(analyzed(tableOf(probes), { capacityBps: 1e6 }));
    expect(estimator.lastKnown.bufferPackets.value).toBe(6);
  });

  it('slides its window over plain probes', async () => {
    const estimator = new StreamingEstimator({ windowSeconds: 5 });
    for (let at = 0; at < plain.length; at += 100) await estimator.add(plain.slice(at, at + 100));
    const recent = plain.filter(({ sentSeconds }) => sentSeconds >= plain.at(-1).sentSeconds - 5);
    expect((await estimator.report()).flow).toEqual(analyze(recent).flow);
    expect(estimator.totals.sent).toBe(plain.length);
  });

  it('names a wrong argument', () => {
    expect(() => new StreamingEstimator({ windowSeconds: 0 })).toThrow(/options\.windowSeconds/);
    expect(() => new StreamingEstimator().add([{ sentSeconds: 'now' }])).toThrow(UsageError);
  });
});

describe('the push and feed clients', () => {
  it('carry probes to a daemon and its estimates back, through its restart', async () => {
    const env = { QUEUESCOPE_TOKEN: 'sesame' };
    const first = await serve(['--every', '50ms'], env);
    const { url } = first;
    await expect(followFeed(url).next()).rejects.toThrow(InputError);
    await expect(openPushClient({ url: 'ftp://127.0.0.1', path: 'a' })).rejects.toThrow(UsageError);

    const [notices, stopping] = [[], new AbortController()];
    const options = {
      paths: ['a'],
      token: 'sesame',
      signal: stopping.signal,
      onNotice: (text) => notices.push(text),
    };
    const feed = followFeed(url, options);
    async function nextEstimate() {
      const { value } = await feed.next();
      return value.type === 'estimate' ? [value.path, value.report.flow.sent] : nextEstimate();
    }
    await first.post('other', tableOf(probes), { authorization: 'Bearer sesame' });
    const client = await openPushClient({ url, path: 'a', token: 'sesame', patienceSeconds: 40 });
    client.send(plain.slice(0, 1000));
    await client.flush();
    expect(await nextEstimate()).toEqual(['a', 1000]);

    await first.stop('SIGKILL');
    client.send(plain.slice(1000));
    await serve(['--every', '50ms', '--port', new URL(url).port], env);
    expect(await nextEstimate()).toEqual(['a', 2000]);
    expect(await client.close()).toEqual({ delivered: 3000, dropped: 0, problem: null });
    expect(notices).toEqual([
      expect.stringContaining('trying again'),
      expect.stringContaining('connected again'),
    ]);

    const end = feed.next();
    stopping.abort();
    expect((await end).done).toBe(true);
  });
});
