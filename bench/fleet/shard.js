import { setTimeout as sleep } from 'node:timers/promises';
import { call, feedClients, percentile, simulatedPosts, startDaemon } from '../daemon/rig.js';
import { meter, namesWhere, startBroker, subjectOf } from './broker.js';

/** Both keep 12,000 probes in a window. For the light one, the same probes are sent at a tenth of the pace. */
export const SETTINGS = {
  defaults: { probesPerSecond: 200, everySeconds: 1 },
  light: { probesPerSecond: 20, everySeconds: 10 },
};

/** As often as `queuescope probe` sends. */
const BATCHES_PER_SECOND = 4;
const WARM_UP_SECONDS = 10;
const MEASURED_SECONDS = 20;
const SECONDS = WARM_UP_SECONDS + MEASURED_SECONDS;
const HEAD = '# queuescope-probes 1\nseq,sent,received,bytes\n';
/** A live sender's times count from 1970, which makes its rows longer. */
const EPOCH_SECONDS = 1_790_000_000;

function tablesOf([first, ...later], probesPerBatch) {
  const dated = (table) =>
    String(table).replace(/,(\d+)\./g, (_, whole) => `,${EPOCH_SECONDS + Number(whole)}.`);
  const rowsOf = (table) => dated(table).trim().split('\n').slice(1);
  const tableOf = (rows) => Buffer.from(`${HEAD}${rows.join('\n')}\n`);
  const rows = later.flatMap(rowsOf);
  const batches = Array.from({ length: SECONDS * BATCHES_PER_SECOND }, () =>
    tableOf(rows.splice(0, probesPerBatch)),
  );
  return { window: tableOf(rowsOf(first)), batches };
}

async function untilRebuilt({ url }, paths) {
  while (JSON.parse(await call(`${url}/v1/paths`)).paths.length < paths) await sleep(500);
}

/** Shard 0/2 is held to one core and has all the paths. Their probes go straight to the broker, in real time. */
export async function measureShard(paths, { probesPerSecond, everySeconds }) {
  const tables = simulatedPosts(SECONDS).map((posts) =>
    tablesOf(posts, probesPerSecond / BATCHES_PER_SECOND),
  );
  const broker = await startBroker();
  const args = ['--nats', broker.url, '--every', `${everySeconds}s`, '--max-paths', String(paths)];
  const shard = await startDaemon([...args, '--shard', '0/2'], 0);
  const other = await startDaemon([...args, '--shard', '1/2']);
  const subjects = namesWhere(paths, (partition) => partition < 512).map((name) => subjectOf('probes', name));
  const send = (path, table) => broker.streams.publish(subjects[path], table, { msgID: crypto.randomUUID() });
  for (let path = 0; path < paths; path++) await send(path, tables[path % tables.length].window);
  await untilRebuilt(other, paths);
  const clients = await feedClients(shard.url, 1);

  const { streams } = await broker.streams.jetstreamManager();
  const storedBytes = async () => (await streams.info('QUEUESCOPE_PROBES')).state.bytes;
  const startMs = performance.now();
  let meters, bytesBefore, sent;
  for (let batch = 0; batch < SECONDS * BATCHES_PER_SECOND; batch++) {
    if (batch === WARM_UP_SECONDS * BATCHES_PER_SECOND) {
      bytesBefore = await storedBytes();
      meters = [shard, other, broker].map(meter);
      clients.isCounting = true;
    }
    sent = [];
    for (let path = 0; path < paths; path++) {
      const aheadMs = startMs + (1000 * (batch + path / paths)) / BATCHES_PER_SECOND - performance.now();
      if (aheadMs > 5) await sleep(aheadMs);
      sent.push(send(path, tables[path % tables.length].batches[batch]));
    }
    await Promise.all(sent);
  }
  const [ofShard, ofOther, ofBroker] = meters.map((read) => read());
  clients.close();
  const streamBytesPerSecond = ((await storedBytes()) - bytesBefore) / MEASURED_SECONDS;
  await Promise.all([shard.stop(), other.stop()]);
  await broker.stop();
  return {
    paths,
    'estimates/s': Math.round(clients.delaysMs.length / MEASURED_SECONDS),
    'p99 ms': percentile(clients.delaysMs, 0.99),
    cores: ofShard.cores,
    MB: ofShard.megabytes,
    'broker cores': ofBroker.cores,
    'broker kB/s in': ofBroker.kilobytesPerSecond,
    'stream kB/s': Math.round(streamBytesPerSecond / 1000),
    'other kB/s': ofOther.kilobytesPerSecond,
    'other MB': ofOther.megabytes,
  };
}
