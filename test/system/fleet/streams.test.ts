import { cpSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { openSink } from '../../../src/daemon/client/open-sink.js';
import { subjectOf } from '../../../src/daemon/fleet/subjects.js';
import { sliceBatch } from '../../../src/probes/batch.js';
import { PLAIN_TRAITS } from '../../../src/probes/flow.js';
import { eventually } from '../../daemon/running-daemon.js';
import { sampleProbes, tableOf } from '../../daemon/sample-probes.js';
import { scratchFolder } from '../../support/cli.js';
import { lacksTools } from '../../support/tools.js';
import { adminOf, expectCounts, expectHealth, namesOf, push, startBroker, startShard } from './brokers.js';

const probes = sampleProbes(12_000);
const PROBES = { name: 'QUEUESCOPE_PROBES', subjects: ['queuescope.probes.>'] };

/** Publishes path a's probes a hundred to a message. */
async function publish({ client }, from, to) {
  for (let at = from; at < to; at += 100)
    await client.publish(subjectOf('probes', 'a'), tableOf(probes, at, at + 100));
}

async function shardWith(count, ...args) {
  const broker = await startBroker();
  const [shard, admin] = await Promise.all([startShard(broker, '0/1', ...args), adminOf(broker)]);
  await publish(admin, 0, count);
  await expectCounts(shard, { a: count });
  return { broker, shard, admin };
}

describe.skipIf(lacksTools('nats-server'))("a fleet's streams", () => {
  it('lose nothing when the probes are deleted under a shard, and the new stream outgrows the old', async () => {
    const { broker, shard, admin } = await shardWith(500, '--window', '2s');
    shard.child.kill('SIGSTOP');
    await admin.streams.delete(PROBES.name);
    await admin.streams.add(PROBES);
    await publish(admin, 500, 1500);
    shard.child.kill('SIGCONT');
    await expectCounts(shard, { a: 1500 });
    await expectHealth(shard, 200);
    expect(shard.stderr).toContain('QUEUESCOPE_PROBES was deleted and made anew');

    const { flow } = await shard.report('a');
    await shard.stop('SIGKILL');
    const next = await startShard(broker, '0/1', '--window', '2s');
    await publish(admin, 1500, 1600);
    await expectCounts(next, { a: 1600 });
    expect((await next.report('a')).flow.sent).toBeCloseTo(flow.sent, -2);
  });

  it('lose nothing new when the broker comes back without its last messages', async () => {
    const { broker, shard, admin } = await shardWith(300);
    await broker.kill('SIGTERM');
    const store = scratchFolder();
    cpSync(broker.store, store, { recursive: true });
    const second = await broker.restart();
    await eventually(() => publish(admin, 300, 800));
    await expectCounts(shard, { a: 800 });

    shard.child.kill('SIGSTOP');
    await second.kill();
    await second.restart({ store });
    await eventually(() => publish(admin, 800, 1800));
    shard.child.kill('SIGCONT');
    await expectCounts(shard, { a: 1800 });
  });

  it('are made again as they were, and filled, when they are deleted', async () => {
    const { shard, admin } = await shardWith(500);
    const names = ['ESTIMATES', 'CHECKPOINTS', 'SUMMARIES'].map((kind) => `QUEUESCOPE_${kind}`);
    for (const name of names) await admin.streams.delete(name);
    await eventually(async () => {
      for (const name of names) {
        const { config, state } = await admin.streams.info(name);
        expect([config.max_msgs_per_subject, state.messages]).toEqual([1, 1]);
      }
    });
    await admin.streams.delete(PROBES.name);
    expect((await shard.post('a', tableOf(probes, 500, 600))).status).toBe(200);
    await expectCounts(shard, { a: 600 });
    await expectHealth(shard, 200);
  });

  it('make a shard unhealthy while it cannot read them, and it tells of what it missed', async () => {
    const broker = await startBroker();
    const admin = await adminOf(broker);
    await admin.streams.add({ ...PROBES, max_consumers: 1, max_msgs: 3 });
    const shard = await startShard(broker, '0/1');
    await publish(admin, 0, 200);
    await expectCounts(shard, { a: 200 });

    shard.child.kill('SIGSTOP');
    const [{ name }] = await admin.consumers.list(PROBES.name).next();
    await admin.consumers.delete(PROBES.name, name);
    await admin.consumers.add(PROBES.name, { durable_name: 'other', ack_policy: 'explicit' });
    await publish(admin, 200, 700);
    shard.child.kill('SIGCONT');
    await eventually(() => expect(shard.stderr).toMatch(/the probes are not being read: maximum consumers/));
    await expectHealth(shard, 503);

    await admin.consumers.delete(PROBES.name, 'other');
    await expectCounts(shard, { a: 500 });
    await expectHealth(shard, 200);
    expect(shard.stderr).toContain('QUEUESCOPE_PROBES dropped 2 messages before they were read');
  });

  it('keep no consumer of a shard that has stopped', async () => {
    const broker = await startBroker();
    const [shard, admin] = await Promise.all([startShard(broker, '1/3'), adminOf(broker)]);
    const [path] = namesOf(1, 3);
    await shard.post(path, tableOf(probes, 0, 100));
    await expectCounts(shard, { [path]: 100 });
    const consumers = async () =>
      (await admin.streams.list().next()).reduce((sum, { state }) => sum + state.consumer_count, 0);
    expect(await consumers()).toBeGreaterThan(1);
    expect(await shard.stop('SIGTERM')).toBe(0);
    expect(await consumers()).toBe(0);
    expect(shard.stderr).not.toContain(broker.url);
  });

  it.each([
    ['max_payload', 'max_payload: 256KB', {}],
    ['max_msg_size', '', { max_msg_size: 20_000 }],
  ])('take long tables in spite of a small %s', async (_, config, limits) => {
    const broker = await startBroker({ config });
    await (await adminOf(broker)).streams.add({ ...PROBES, ...limits });
    const [shard, pushed] = await Promise.all([
      startShard(broker, '0/1'),
      push(broker.url, 'a', tableOf(probes)),
    ]);
    expect(pushed.status).toBe(0);
    expect((await shard.post('b', tableOf(probes))).status).toBe(200);
    await expectCounts(shard, { a: 12_000, b: 12_000 });
  });

  it.each(['interest', 'workqueue'])(
    'are refused with %s retention, and senders keep their probes',
    async (retention) => {
      const { broker, shard, admin } = await shardWith(100);
      const notices = [];
      const onNotice = (notice) => notices.push(notice);
      const sink = await openSink({ url: broker.url, path: 'a', onNotice, patienceSeconds: 60 });
      sink.send({ probes: sliceBatch(probes, 100, 200), traits: PLAIN_TRAITS });
      await expectCounts(shard, { a: 200 });

      shard.child.kill('SIGSTOP');
      await admin.streams.delete(PROBES.name);
      await admin.streams.add({ ...PROBES, retention });
      shard.child.kill('SIGCONT');
      const cause = `QUEUESCOPE_PROBES has ${retention} retention`;
      sink.send({ probes: sliceBatch(probes, 200, 300), traits: PLAIN_TRAITS });
      await expect(startShard(broker, '0/1')).rejects.toThrow(cause);
      await expectHealth(shard, 503);
      await eventually(() =>
        expect([shard.stderr, notices.join()]).toEqual(Array(2).fill(expect.stringContaining(cause))),
      );
      for (const at of [0, 10])
        expect((await shard.post('b', tableOf(probes, at, at + 10))).status).toBe(503);

      await admin.streams.delete(PROBES.name);
      expect(await sink.close()).toMatchObject({ dropped: 0 });
      await expectCounts(shard, { a: 300 });
      await expectHealth(shard, 200);
    },
  );
});
