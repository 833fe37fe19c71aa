import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { openSink } from '../../../src/daemon/client/open-sink.js';
import { sliceBatch } from '../../../src/probes/batch.js';
import { PLAIN_TRAITS } from '../../../src/probes/flow.js';
import { eventually } from '../../daemon/running-daemon.js';
import { sampleProbes } from '../../daemon/sample-probes.js';
import { lacksTools } from '../../support/tools.js';
import { adminOf, expectCounts, expectHealth, startCluster, startShard } from './brokers.js';

const probes = sampleProbes(1000);
const PROBES = { name: 'QUEUESCOPE_PROBES', subjects: ['queuescope.probes.>'], num_replicas: 3 };

describe.skipIf(lacksTools('nats-server'))('a fleet on three servers', () => {
  it.each(['SIGTERM', 'SIGKILL', 'SIGSTOP'])(
    "is back within 30 s of a %s to the server that has the shard's consumer",
    async (signal) => {
      const servers = await startCluster();
      const admin = await adminOf(servers[0]);
      await eventually(() => admin.streams.add(PROBES));
      // The others are learned from this one, which is the one to go in a third of the runs.
      const shard = await startShard(servers[0], '0/1');
      const sink = await openSink({
        url: servers.map(({ url }) => url).join(),
        path: 'a',
        patienceSeconds: 60,
      });
      const send = (from, to) => sink.send({ probes: sliceBatch(probes, from, to), traits: PLAIN_TRAITS });
      send(0, 500);
      await expectCounts(shard, { a: 500 });
      expect((await admin.streams.info('QUEUESCOPE_SUMMARIES')).config.num_replicas).toBe(3);

      const consumer = await eventually(async () => {
        const consumers = await admin.consumers.list(PROBES.name).next();
        expect(consumers).toHaveLength(1);
        return consumers[0];
      });
      servers[Number(consumer.cluster.leader.slice(1))].child.kill(signal);
      const stoppedMs = performance.now();
      await sleep(500);
      send(500, 1000);
      await expectCounts(shard, { a: 1000 });
      expect(performance.now() - stoppedMs).toBeLessThan(30_000);
      expect(await sink.close()).toMatchObject({ dropped: 0 });
      await expectHealth(shard, 200);
      expect(shard.stderr).toMatch(/not being read|connection lost/);
    },
  );
});
