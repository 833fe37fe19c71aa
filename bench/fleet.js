// One shard against two, each held to a core of its own.
//   node bench/fleet.js [PATHS...]
import { createInterface } from 'node:readline';
import { call, simulatedPosts, spawnServer, startDaemon } from './daemon/rig.js';
import { steadyLoad, WARM_UP_SECONDS } from './daemon/steady-load.js';
import { scratchFolder } from './support/measure.js';

const pathCounts = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [50, 100, 200];
const posts = simulatedPosts(WARM_UP_SECONDS + 12);

async function startBroker() {
  const command = ['nats-server', '-js', '-sd', scratchFolder(), '-a', '127.0.0.1', '-p', '-1'];
  const { child, stop } = spawnServer(command, 'SIGTERM');
  for await (const line of createInterface(child.stderr)) {
    const address = /client connections on (\S+)/.exec(line)?.[1];
    if (address) return { stop, url: `nats://${address}` };
  }
  throw new Error('nats-server did not start');
}

async function measure(paths, count) {
  const broker = await startBroker();
  const shards = [];
  for (let index = 0; index < count; index++) {
    shards.push(await startDaemon(['--nats', broker.url, '--shard', `${index}/${count}`], index));
  }
  let turn = 0;
  const send = (path, table) => call(`${shards[turn++ % count].url}/v1/paths/${path}/probes`, table);
  const result = await steadyLoad(shards, { paths, clients: 1, posts, send });
  await Promise.all(shards.map((shard) => shard.stop()));
  await broker.stop();
  return { shards: count, ...result };
}

const rows = [];
for (const paths of pathCounts) rows.push(await measure(paths, 1), await measure(paths, 2));
console.table(rows);
