import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { openSink } from '../../../src/daemon/client/open-sink.js';
import { subjectOf } from '../../../src/daemon/fleet/subjects.js';
import { sliceBatch } from '../../../src/probes/batch.js';
import { PLAIN_TRAITS } from '../../../src/probes/flow.js';
import { ask, eventually, listen, serve } from '../../daemon/running-daemon.js';
import { analyzed, findingsOf, sampleProbes, tableOf } from '../../daemon/sample-probes.js';
import { lacksTools } from '../../support/tools.js';
import { adminOf, countedBy, push, startBroker, startShard } from './brokers.js';

const PROBES = 4000;
const PATHS = ['a', 'b', 'c.d *', 'e >', 'Zürich', 'f/g'];
const probesOf = Object.fromEntries(PATHS.map((path, index) => [path, sampleProbes(PROBES, index + 1)]));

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
      const sink = await openSink({ url: broker.url, path });
      sink.send({ probes: sliceBatch(probesOf[path], 0, 1000), traits: PLAIN_TRAITS });
      expect(await sink.close()).toMatchObject({ delivered: 1000 });
    }
    const whole = await startShard(broker, '0/1', '--window', '2s');
    await postAll(whole, 1000, 3000);
    await eventually(async () =>
      expect((await countedBy(whole)).filter(([, sent]) => sent === 3000)).toHaveLength(6),
    );
    await whole.stop('SIGKILL');
    const { streams } = await adminOf(broker);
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
    await (await adminOf(broker)).streams.delete('QUEUESCOPE_PROBES');

    const second = await startShard(broker, '0/1', '--window', '2s');
    await second.post('a', tableOf(probesOf.a, 2000));
    await eventually(async () => expect((await countedBy(second))[0][1]).toBeGreaterThan(3000));
  });

  it('stores a repeated batch once, and passes over a message that is no table', async () => {
    const broker = await startBroker();
    const shard = await startShard(broker, '0/1');
    const { connection, streams } = await adminOf(broker);
    await connection.request(subjectOf('probes', 'a'), 'not a table');
    for (let i = 0; i < 2; i++) await push(broker.url, 'a', tableOf(probesOf.a));
    const { state } = await streams.info('QUEUESCOPE_PROBES');
    expect(state.messages).toBe(2);
    await eventually(async () => expect(await countedBy(shard)).toEqual([['a', PROBES]]));
    expect(shard.stderr).toMatch(/a: probes message 1 is skipped/);
  });
});
