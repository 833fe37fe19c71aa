import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { expect, onTestFinished } from 'vitest';
import { owns } from '../../../src/daemon/fleet/subjects.js';
import { ask, eventually, launch, serve } from '../../daemon/running-daemon.js';
import { scratchFolder } from '../../support/cli.js';
import { findTool } from '../../support/tools.js';

/** A nats-server on loopback, until the current test ends. */
export async function startBroker({
  store = scratchFolder(),
  port = '-1',
  host = '127.0.0.1',
  config = '',
} = {}) {
  const file = join(scratchFolder(), 'nats.conf');
  writeFileSync(file, `${config}\n`);
  const child = spawn(findTool('nats-server'), ['-js', '-sd', store, '-a', host, '-p', port, '-c', file]);
  const closed = once(child, 'close');
  const kill = async (signal = 'SIGKILL') => void (child.kill(signal), await closed);
  onTestFinished(() => kill());
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await eventually(() => expect(log).toContain('Server is ready'));
  const [, boundPort] = /client connections on [\d.]+:(\d+)/.exec(log);
  return {
    url: `nats://${host}:${boundPort}`,
    store,
    child,
    kill,
    restart: (changes = {}) => startBroker({ store, port: boundPort, host, config, ...changes }),
  };
}

/** Three servers, named n0 to n2. Each must know the others' ports beforehand, so those cannot be 0. */
export async function startCluster() {
  const holders = [0, 1, 2].map(() => createServer().listen(0, '127.0.0.1'));
  await Promise.all(holders.map((holder) => once(holder, 'listening')));
  const addresses = holders.map((holder) => `127.0.0.1:${holder.address().port}`);
  await Promise.all(holders.map((holder) => once(holder.close(), 'close')));
  const routes = addresses.map((address) => `"nats://${address}"`).join();
  const configOf = (address, index) =>
    `server_name: n${index}\ncluster { name: test, listen: "${address}", routes: [${routes}] }`;
  return Promise.all(addresses.map((address, index) => startBroker({ config: configOf(address, index) })));
}

/** An operator's view of the broker. */
export async function adminOf({ url }) {
  const connection = await connect({ servers: url, maxReconnectAttempts: -1, reconnectTimeWait: 100 });
  onTestFinished(() => connection.close());
  const manager = await jetstreamManager(connection, { checkAPI: false, timeout: 3000 });
  const { streams, consumers } = manager;
  return { connection, streams, consumers, client: manager.jetstream() };
}

export const startShard = (broker, shard, ...args) =>
  serve(['--nats', broker.url, '--shard', shard, '--capacity', '1M', '--threads', '1', ...args]);

/** Runs `queuescope push` to its end, without holding up the test's own connections. */
export async function push(url, path, table, args = [], env = {}) {
  const running = launch(['push', '-', '--to', url, '--path', path, ...args], env);
  running.child.stdin.end(table);
  return { status: await running.exitCode, stderr: running.stderr };
}

/** The paths in a daemon's metrics, with the probes that each has counted. */
export async function countedBy(daemon) {
  const series = (await daemon.metrics()).matchAll(/^queuescope_probes_sent_total\{path="(.*)"\} (\d+)$/gm);
  return [...series].map(([, path, sent]) => [path, Number(sent)]);
}

export const expectCounts = (daemon, counts) =>
  eventually(async () => expect(Object.fromEntries(await countedBy(daemon))).toEqual(counts));

export const expectHealth = (daemon, status) =>
  eventually(async () => expect((await ask(`${daemon.url}/healthz`)).status).toBe(status));

/** So many names of paths that shard `index` of `count` owns. */
export function namesOf(index, count, howMany = 1) {
  const names = [];
  for (let number = 0; names.length < howMany; number++)
    if (owns({ index, count }, `path-${number}`)) names.push(`path-${number}`);
  return names;
}
