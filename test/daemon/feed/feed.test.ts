import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { feedMessageSchema } from '../../../src/daemon/feed/messages.js';
import { eventually, listen, serve } from '../running-daemon.js';
import { sampleProbes, tableOf } from '../sample-probes.js';

const probes = sampleProbes(1500);
const pathsIn = (client) => client.ofType('estimate').map(({ path }) => path);

describe('the feed', () => {
  it('gives a new client the latest estimates, and later ones by subscription', async () => {
    const daemon = await serve(['--every', '50ms', '--json']);
    for (const path of ['a', 'b']) await daemon.post(path, tableOf(probes, 0, 500));
    await eventually(() => expect(daemon.lines).toHaveLength(3));

    const all = await listen(`${daemon.url}/v1/feed`);
    const onlyB = await listen(`${daemon.url}/v1/feed?path=b`);
    await eventually(() => expect(pathsIn(all).sort()).toEqual(['a', 'b']));
    expect(all.ofType('estimate')).toEqual(daemon.lines.slice(1).map((line) => JSON.parse(line)));
    expect(all.ofType('estimate').find(({ path }) => path === 'a').report).toEqual(await daemon.report('a'));

    await daemon.post('a', tableOf(probes, 500, 1000));
    await eventually(() => expect(pathsIn(all)).toHaveLength(3));
    onlyB.send({ type: 'history', path: 'a' });
    await eventually(() => expect(onlyB.ofType('history')[0].points).toHaveLength(2));
    expect(pathsIn(onlyB)).toEqual(['b']);

    onlyB.send({ type: 'subscribe', paths: ['a'] });
    await eventually(() =>
      expect(onlyB.ofType('estimate')[1]).toMatchObject({ path: 'a', totals: { sent: 1000 } }),
    );
  });

  it('tells of a path that has gone silent, and sends heartbeats, all as its schema says', async () => {
    const daemon = await serve(['--stale-after', '3s']);
    const client = await listen(`${daemon.url}/v1/feed`);
    await daemon.post('a', tableOf(probes));
    await eventually(() =>
      expect(client.messages.some(({ type, stale }) => type === 'stale' || stale)).toBe(true),
    );
    expect(await daemon.paths()).toMatchObject([{ name: 'a', stale: true }]);
    expect(await daemon.metrics()).toContain('queuescope_path_stale{path="a"} 1');

    await eventually(() => expect(client.ofType('heartbeat')).not.toEqual([]));
    expect(client.ofType('estimate')).toHaveLength(1);
    for (const message of client.messages) expect(feedMessageSchema.parse(message)).toEqual(message);
  });

  it('answers a wrong request, drops a client that sends too much, and turns away one too many', async () => {
    const daemon = await serve(['--max-clients', '2']);
    const feed = `${daemon.url}/v1/feed`;
    const [confused, wordy] = [await listen(feed), await listen(feed)];
    await expect(listen(feed)).rejects.toThrow('503');

    wordy.socket.send('x'.repeat(100_000));
    const MESSAGE_TOO_BIG = 1009;
    expect((await once(wordy.socket, 'close'))[0]).toBe(MESSAGE_TOO_BIG);

    confused.socket.send('{not json');
    confused.send({ type: 'subscribe', paths: 7 });
    await daemon.post('a', tableOf(probes));
    await eventually(() => expect(pathsIn(confused)).toEqual(['a']));
    await eventually(() => expect(confused.ofType('error')[1].message).toMatch(/^paths: /));
  });
});
