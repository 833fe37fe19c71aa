import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect, nkeys } from '@nats-io/transport-node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openSink } from '../../src/daemon/client/open-sink.js';
import { subjectOf } from '../../src/daemon/fleet/subjects.js';
import { sliceBatch } from '../../src/probes/batch.js';
import { PLAIN_TRAITS } from '../../src/probes/flow.js';
import { ask, eventually, listen, serve } from '../daemon/running-daemon.js';
import { analyzed, findingsOf, sampleProbes, tableOf } from '../daemon/sample-probes.js';
import { queuescope, scratchFolder } from '../support/cli.js';
import { findTool, lacksTools } from '../support/tools.js';

const PROBES = 4000;
const PATHS = ['a', 'b', 'c.d *', 'e >', 'Zürich', 'f/g'];
const probesOf = Object.fromEntries(PATHS.map((path, index) => [path, sampleProbes(PROBES, index + 1)]));

async function startBroker({ store = scratchFolder(), port = '-1', args = [] } = {}) {
  const child = spawn(findTool('nats-server'), ['-js', '-sd', store, '-a', '127.0.0.1', '-p', port, ...args]);
  const closed = once(child, 'close');
  const kill = async () => void (child.kill('SIGKILL'), await closed);
  onTestFinished(kill);
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await eventually(() => expect(log).toContain('Server is ready'));
  const [, boundPort] = /client connections on 127\.0\.0\.1:(\d+)/.exec(log);
  return {
    url: `nats://127.0.0.1:${boundPort}`,
    kill,
    restart: () => startBroker({ store, port: boundPort, args }),
  };
}

async function clientOf({ url }) {
  const connection = await connect({ servers: url });
  onTestFinished(() => connection.close());
  return connection;
}

const startShard = (broker, shard, ...args) =>
  serve(['--nats', broker.url, '--shard', shard, '--capacity', '1M', ...args]);

/** The paths in a daemon's metrics, with the probes that each has counted. */
async function countedBy(daemon) {
  const series = (await daemon.metrics()).matchAll(/^queuescope_probes_sent_total\{path="(.*)"\} (\d+)$/gm);
  return [...series].map(([, path, sent]) => [path, Number(sent)]);
}

/** Every shard shows every path, and exactly one counts it. */
function expectFleetToShow(shards, expectedOf) {
  return eventually(async () => {
    const counted = (await Promise.all(shards.map(countedBy))).flat();
    expect(counted.sort()).toEqual(PATHS.map((path) => [path, PROBES]).sort());
    for (const path of PATHS) {
      for (const shard of shards) expect(findingsOf(await shard.report(path))).toEqual(expectedOf[path]);
    }
  });
}

describe.skipIf(lacksTools('nats-server'))('a fleet', () => {
  it('loses and repeats nothing when a shard is killed and the broker restarts in mid-stream', async () => {
    let broker = await startBroker();
    const shards = await Promise.all([startShard(broker, '0/2'), startShard(broker, '1/2')]);
    const client = await listen(`${shards[0].url}/v1/feed`);
    const sinks = await Promise.all(
      PATHS.map((path) => openSink({ url: broker.url, path, patienceSeconds: 60 })),
    );
    async function stream(from, to) {
      for (let at = from; at < to; at += 50) {
        // Each batch repeats some of the one before, as a careless sender's might.
        const batchOf = (path) => sliceBatch(probesOf[path], Math.max(0, at - 10), at + 50);
        sinks.forEach((sink, index) => sink.send({ probes: batchOf(PATHS[index]), traits: PLAIN_TRAITS }));
        await sleep(50);
      }
    }

    await stream(0, 1000);
    await shards[1].stop('SIGKILL');
    await stream(1000, 2000);
    await broker.kill();
    await stream(2000, 2500);
    await eventually(async () => expect((await ask(`${shards[0].url}/healthz`)).status).toBe(503));
    expect((await shards[0].post('a', tableOf(probesOf.a, 0, 5))).status).toBe(503);
    broker = await broker.restart();
    [shards[1]] = await Promise.all([startShard(broker, '1/2'), stream(2500, PROBES)]);
    for (const sink of sinks) expect(await sink.close()).toMatchObject({ dropped: 0 });

    const expected = PATHS.map((path) => [path, analyzed(tableOf(probesOf[path]), { capacityBps: 1e6 })]);
    await expectFleetToShow(shards, Object.fromEntries(expected));
    for (const shard of shards) expect(await countedBy(shard)).not.toEqual([]);
    await eventually(() => {
      const finished = client.ofType('estimate').filter(({ totals }) => totals.sent === PROBES);
      expect(new Set(finished.map(({ path }) => path))).toEqual(new Set(PATHS));
    });
    expect(await shards[0].stop('SIGTERM')).toBe(0);
  });

  it("gives a lone daemon's estimates when shards start late and are given a new N, after old probes have expired", async () => {
    const broker = await startBroker();
    const lone = await serve(['--capacity', '1M', '--window', '2s']);
    const postAll = async (daemon, from, to) => {
      for (let at = from; at < to; at += 250) {
        for (const path of PATHS)
          expect((await daemon.post(path, tableOf(probesOf[path], at, at + 250))).status).toBe(200);
      }
    };
    await postAll(lone, 0, PROBES);
    const expected = await Promise.all(
      PATHS.map(async (path) => [path, findingsOf(await lone.report(path))]),
    );

    for (const path of PATHS) {
      expect(
        queuescope(['push', '-', '--to', broker.url, '--path', path], tableOf(probesOf[path], 0, 1000))
          .status,
      ).toBe(0);
    }
    const whole = await startShard(broker, '0/1', '--window', '2s');
    await postAll(whole, 1000, 3000);
    await eventually(async () =>
      expect((await countedBy(whole)).filter(([, sent]) => sent === 3000)).toHaveLength(6),
    );
    await whole.stop('SIGKILL');
    const { streams } = await jetstreamManager(await clientOf(broker));
    await streams.purge('QUEUESCOPE_PROBES', { seq: PATHS.length + 1 });

    const shards = await Promise.all(
      ['0/3', '1/3', '2/3'].map((shard) => startShard(broker, shard, '--window', '2s')),
    );
    await postAll(shards[0], 3000, PROBES);
    await expectFleetToShow(shards, Object.fromEntries(expected));
  });

  it('carries on when the stream of probes is made anew', async () => {
    const broker = await startBroker();
    const first = await startShard(broker, '0/1', '--window', '2s');
    for (let at = 0; at < 2000; at += 100) await first.post('a', tableOf(probesOf.a, at, at + 100));
    await eventually(async () => expect(await countedBy(first)).toEqual([['a', 2000]]));
    await first.stop('SIGTERM');
    await (await jetstreamManager(await clientOf(broker))).streams.delete('QUEUESCOPE_PROBES');

    const second = await startShard(broker, '0/1', '--window', '2s');
    await second.post('a', tableOf(probesOf.a, 2000));
    await eventually(async () => expect((await countedBy(second))[0][1]).toBeGreaterThan(3000));
  });

  it('stores a repeated batch once, and passes over a message that is no table', async () => {
    const broker = await startBroker();
    const shard = await startShard(broker, '0/1');
    const connection = await clientOf(broker);
    await connection.request(subjectOf('probes', 'a'), 'not a table');
    for (let i = 0; i < 2; i++)
      queuescope(['push', '-', '--to', broker.url, '--path', 'a'], tableOf(probesOf.a));
    const { state } = await (await jetstreamManager(connection)).streams.info('QUEUESCOPE_PROBES');
    expect(state.messages).toBe(2);
    await eventually(async () => expect(await countedBy(shard)).toEqual([['a', PROBES]]));
    expect(shard.stderr).toMatch(/a: probes message 1 is skipped/);
  });

  it.skipIf(lacksTools('openssl'))(
    'passes on a password, an NKey and certificates, and shows no secret',
    async () => {
      const folder = scratchFolder();
      const [cert, key, seed, config] = ['cert.pem', 'key.pem', 'seed.nk', 'nats.conf'].map((name) =>
        join(folder, name),
      );
      const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
      execFileSync(
        'openssl',
        ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', cert, ...subject],
        { stdio: 'ignore' },
      );
      const user = nkeys.createUser();
      writeFileSync(seed, user.getSeed());
      writeFileSync(
        config,
        `tls { cert_file: "${cert}", key_file: "${key}", ca_file: "${cert}", verify: true }
       authorization { users: [{ user: me, password: sesame }, { nkey: ${user.getPublicKey()} }] }`,
      );
      const broker = await startBroker({ args: ['-c', config] });
      const tls = ['--nats-ca', cert, '--nats-cert', cert, '--nats-key', key];
      const push = (login, ...args) =>
        queuescope(
          [
            'push',
            '-',
            '--to',
            broker.url.replace('//', `//${login}@`),
            '--path',
            'a',
            '--patience',
            '3s',
            ...args,
          ],
          tableOf(probesOf.a),
        );

      const shard = await startShard(broker, '0/1', '--nats-creds', seed, ...tls);
      expect(push('me:barley', ...tls)).toMatchObject({
        status: 1,
        stderr: `queuescope: ${broker.url}: the broker refused the credentials\n`,
      });
      expect(push('me:sesame')).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^(?!.*sesame).*certificate/s),
      });
      expect(push('me:sesame', ...tls).status).toBe(0);
      await eventually(async () => expect(await countedBy(shard)).toEqual([['a', PROBES]]));
    },
  );
});
