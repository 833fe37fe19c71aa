import { setTimeout as sleep } from 'node:timers/promises';
import { call, feedClients, percentile, sendInRealTime } from './rig.js';

/** The first seconds of a run compile the estimator, and are left out. */
export const WARM_UP_SECONDS = 5;
const HEALTH_EVERY_MS = 50;

/**
 * Fills every path's window, then sends in real time and measures.
 * `send(path, table)` delivers probes; the clients and the health checks go to the first daemon.
 */
export async function steadyLoad(daemons, { paths, clients: clientCount, posts, send }) {
  const [{ url }] = daemons;
  for (let path = 0; path < paths; path++) await send(`path-${path}`, posts[path % posts.length][0]);
  while (JSON.parse(await call(`${url}/v1/paths`)).paths.length < paths) await sleep(500);
  const clients = await feedClients(url, clientCount);
  const cpuSeconds = () => daemons.reduce((sum, daemon) => sum + daemon.cpuSeconds(), 0);

  const timeHealth = (askedMs) => call(`${url}/healthz`).then(() => performance.now() - askedMs);
  const healthChecks = [];
  const timer = setInterval(
    () => clients.isCounting && healthChecks.push(timeHealth(performance.now())),
    HEALTH_EVERY_MS,
  );
  let start;
  const sent = await sendInRealTime(paths, posts, send, (second) => {
    clients.isCounting = second > WARM_UP_SECONDS;
    if (clients.isCounting) start ??= { ms: performance.now(), cpuSeconds: cpuSeconds() };
  });
  clients.isCounting = false;
  const seconds = (performance.now() - start.ms) / 1000;
  const cores = (cpuSeconds() - start.cpuSeconds) / seconds;
  clearInterval(timer);
  await Promise.all(sent);
  const healthMs = await Promise.all(healthChecks);
  clients.close();

  const estimatesPerSecond = clients.delaysMs.length / clientCount / seconds;
  return {
    paths,
    clients: clientCount,
    'estimates/s': Math.round(estimatesPerSecond),
    'in full': Math.round(clients.analyses / clientCount / seconds),
    'median ms': percentile(clients.delaysMs, 0.5),
    'p99 ms': percentile(clients.delaysMs, 0.99),
    'healthz p99 ms': percentile(healthMs, 0.99),
    'healthz max ms': percentile(healthMs, 1),
    cores: Number(cores.toFixed(2)),
    'CPU ms/estimate': Number(((1000 * cores) / estimatesPerSecond).toFixed(1)),
    MB: Math.round(daemons.reduce((sum, daemon) => sum + daemon.megabytes(), 0)),
  };
}
