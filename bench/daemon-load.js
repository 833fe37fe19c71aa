// How late estimates reach the feed's clients.
//   node bench/daemon-load.js                    100 paths and 200 clients, without and with a state directory
//   node bench/daemon-load.js one-core 100 250   so many paths and one client, with the daemon held to one core
import { call, simulatedPosts, startDaemon } from './daemon/rig.js';
import { steadyLoad, WARM_UP_SECONDS } from './daemon/steady-load.js';
import { scratchFolder } from './support/measure.js';

/** One lap, so that the moment when every path ends one is among them. */
const MEASURED_SECONDS = 30;

const [mode, ...pathCounts] = process.argv.slice(2);

async function measure(load, args, core) {
  const daemon = await startDaemon(args, core);
  const send = (path, table) => call(`${daemon.url}/v1/paths/${path}/probes`, table);
  return steadyLoad([daemon], { ...load, send }).finally(daemon.stop);
}

if (mode === 'one-core') {
  const posts = simulatedPosts(WARM_UP_SECONDS + MEASURED_SECONDS);
  const rows = [];
  for (const paths of pathCounts.map(Number)) rows.push(await measure({ paths, clients: 1, posts }, [], 0));
  console.table(rows);
} else {
  const load = { paths: 100, clients: 200, posts: simulatedPosts(WARM_UP_SECONDS + MEASURED_SECONDS) };
  console.table({
    'in memory': await measure(load, []),
    '--state-dir': await measure(load, ['--state-dir', scratchFolder()]),
  });
}
