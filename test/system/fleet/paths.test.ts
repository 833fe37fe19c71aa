import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { subjectOf } from '../../../src/daemon/fleet/subjects.js';
import { ask, eventually, listen } from '../../daemon/running-daemon.js';
import { findingsOf, sampleProbes, tableOf } from '../../daemon/sample-probes.js';
import { scratchFolder } from '../../support/cli.js';
import { lacksTools } from '../../support/tools.js';
import { adminOf, expectCounts, namesOf, startBroker, startShard } from './brokers.js';

const probes = sampleProbes(6000);
const [FAR, OTHER] = namesOf(1, 2, 2);

const startPair = (broker, ...args) =>
  Promise.all(['0/2', '1/2'].map((shard) => startShard(broker, shard, ...args)));
const rowOf = async (daemon, path) => (await daemon.paths()).find(({ name }) => name === path);
const expectRow = (daemon, path, row) =>
  eventually(async () => expect(await rowOf(daemon, path)).toMatchObject(row));
const historyOf = (daemon, path) => ask(`${daemon.url}/v1/paths/${path}/history`);
const remove = async (daemon, path) =>
  (await ask(`${daemon.url}/v1/paths/${path}`, { method: 'DELETE' })).status;

/** Stands between a shard and its broker, and keeps what the broker sends. */
async function startTap(broker) {
  const tap = { url: '', received: '' };
  const server = createServer((near) => {
    const far = connect(Number(new URL(broker.url).port), '127.0.0.1');
    far.on('data', (data) => (tap.received += data));
    for (const socket of [near, far]) socket.on('error', () => (near.destroy(), far.destroy()));
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return Object.assign(tap, { url: `nats://127.0.0.1:${server.address().port}` });
}

describe.skipIf(lacksTools('nats-server'))("another shard's path", () => {
  it('sends its reports here only while a client wants them', async () => {
    const broker = await startBroker();
    const tap = await startTap(broker);
    const [near, far] = await Promise.all([startShard(tap, '0/2'), startShard(broker, '1/2')]);
    async function postUpTo(sent) {
      for (const path of [FAR, OTHER]) await far.post(path, tableOf(probes, sent - 1000, sent));
      for (const path of [FAR, OTHER]) await expectRow(near, path, { state: 'up', totals: { sent } });
    }
    const reportsReceived = () => new Set(tap.received.match(/(?<="type":"estimate","path":")[^"]+/g));
    const sentIn = (client) => client.ofType('estimate').map(({ path, totals }) => [path, totals.sent]);
    await postUpTo(1000);
    expect(reportsReceived()).toEqual(new Set());
    expect(findingsOf(await near.report(FAR))).toEqual(findingsOf(await far.report(FAR)));

    const one = await listen(
      `${near.url}/v1/feed?path=${FAR}&path=&path=${'x'.repeat(5000)}&path=${'y'.repeat(5000)}`,
    );
    await eventually(() => expect(sentIn(one)).toEqual([[FAR, 1000]]));
    expect(one.messages.find(({ type }) => type !== 'heartbeat').type).toBe('estimate');
    await postUpTo(2000);
    await eventually(() => expect(sentIn(one)).toContainEqual([FAR, 2000]));
    expect(reportsReceived()).toEqual(new Set([FAR]));
    one.send({ type: 'history', path: OTHER });
    await eventually(() => expect(one.ofType('history')[0].points.length).toBeGreaterThanOrEqual(2));

    one.send({ type: 'subscribe', paths: null });
    await eventually(() => expect(sentIn(one)).toContainEqual([OTHER, 2000]));
    one.socket.close();
    await once(one.socket, 'close');
    await postUpTo(3000);
    tap.received = '';
    await postUpTo(4000);
    expect(near.stderr).not.toContain(tap.url);
    expect(reportsReceived()).toEqual(new Set());
  });

  it('is up on its word while its shard lives, and stale once that is dead', async () => {
    const broker = await startBroker();
    // Only the owner's own limit counts, as a summary may be older than this instance's.
    const [near, far] = await Promise.all([
      startShard(broker, '0/2', '--stale-after', '0.1s', '--every', '0.1s'),
      startShard(broker, '1/2', '--stale-after', '1h'),
    ]);
    await far.post(FAR, tableOf(probes));
    await expectRow(far, FAR, { state: 'up' });
    await sleep(1000);
    await expectRow(near, FAR, { state: 'up', stale: false });
    await far.stop('SIGKILL');
    await expectRow(near, FAR, { state: 'stale', stale: true });
    expect((await near.report(FAR)).flow.sent).toBe(6000);
    expect(await historyOf(near, FAR)).toMatchObject({
      status: 503,
      text: expect.stringContaining('shard 1/2'),
    });
    expect(await remove(near, FAR)).toBe(503);
  });

  it('is listed though it has never answered, until it leaves the config file', async () => {
    const broker = await startBroker();
    const config = join(scratchFolder(), 'paths.json');
    writeFileSync(config, JSON.stringify({ paths: [{ name: FAR }] }));
    const [near, far] = await startPair(broker, '--config', config);
    await expectRow(near, FAR, { state: 'never-answered', reason: 'no probe has come yet' });
    await expectCounts(far, { [FAR]: 0 });
    await expectCounts(near, {});
    const client = await listen(`${near.url}/v1/feed`);
    await eventually(() =>
      expect(client.ofType('state')).toMatchObject([{ path: FAR, state: 'never-answered' }]),
    );

    await far.stop('SIGKILL');
    await startShard(broker, '1/2');
    await eventually(async () => expect(await near.paths()).toEqual([]));
  });

  it('can be deleted here, stays deleted through a restart, and can then be sent again', async () => {
    const broker = await startBroker();
    const [near, far] = await startPair(broker, '--window', '5s');
    const client = await listen(`${near.url}/v1/feed`);
    for (const path of [FAR, OTHER]) await near.post(path, tableOf(probes, 0, 3000));
    await expectRow(near, FAR, { totals: { sent: 3000 } });
    expect([await remove(near, FAR), await remove(near, FAR), await remove(near, 'nowhere')]).toEqual([
      200, 404, 404,
    ]);
    await eventually(() => expect(client.ofType('removed')).toMatchObject([{ path: FAR }]));
    for (const daemon of [near, far]) {
      await eventually(async () => expect((await ask(`${daemon.url}/v1/paths/${FAR}`)).status).toBe(404));
      expect((await historyOf(daemon, FAR)).status).toBe(404);
    }

    await far.stop('SIGKILL');
    const next = await startShard(broker, '1/2', '--window', '5s');
    await near.post(OTHER, tableOf(probes, 3000, 3100));
    await expectCounts(next, { [OTHER]: 3100 });
    await near.post(FAR, tableOf(probes, 0, 3000));
    await expectCounts(next, { [FAR]: 3000, [OTHER]: 3100 });
  });

  it('keeps its history and what it last knew through kill -9, the expiry of its probes and a new N', async () => {
    const broker = await startBroker();
    const folders = [scratchFolder(), scratchFolder()];
    const whole = await startShard(broker, '0/1', '--state-dir', folders[0], '--window', '20s');
    await whole.post(FAR, tableOf(probes));
    const { streams } = await adminOf(broker);
    const { lastKnown, report } = await eventually(async () => {
      expect((await streams.info('QUEUESCOPE_CHECKPOINTS')).state.messages).toBe(1);
      const query = { last_by_subj: subjectOf('estimates', FAR) };
      const estimate = (await streams.getMessage('QUEUESCOPE_ESTIMATES', query)).json();
      expect(estimate.report).toEqual(await whole.report(FAR));
      return estimate;
    });
    expect(lastKnown.bufferSeconds.status).toBe('estimated');
    const before = (await historyOf(whole, FAR)).json.points;
    expect(before).not.toEqual([]);
    await whole.stop('SIGKILL');
    await streams.purge('QUEUESCOPE_PROBES');

    const pair = await Promise.all(
      folders.map((folder, index) =>
        startShard(broker, `${index}/2`, '--state-dir', folder, '--window', '20s'),
      ),
    );
    for (const daemon of pair) {
      await expectRow(daemon, FAR, { lastKnown });
      expect(findingsOf(await daemon.report(FAR))).toEqual(findingsOf(report));
    }
    // An idle link: nothing waits, and nothing is lost.
    const idle = Array.from(
      { length: 500 },
      (_, i) => `${7000 + i},${1790000100 + i / 50},${1790000100.05 + i / 50},128\n`,
    );
    await pair[0].post(FAR, `seq,sent,received,bytes\n${idle.join('')}`);
    for (const daemon of pair) {
      await expectRow(daemon, FAR, {
        totals: { sent: 6500 },
        latest: { bufferSeconds: { status: expect.not.stringMatching('estimated') } },
        lastKnown: { bufferSeconds: { value: expect.closeTo(lastKnown.bufferSeconds.value, 2) } },
      });
      await eventually(async () => {
        const { points } = (await historyOf(daemon, FAR)).json;
        expect([points[0], points.at(-1).lossProbability]).toEqual([before[0], 0]);
      });
    }
  });

  it('is told of when two daemons run as one shard', async () => {
    const broker = await startBroker();
    const twins = await Promise.all([0, 1].map(() => startShard(broker, '0/2')));
    await eventually(() => expect(twins[0].stderr).toContain('another daemon runs as shard 0/2'));
  });
});
