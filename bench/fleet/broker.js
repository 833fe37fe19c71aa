import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { jetstream } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { spawnServer } from '../daemon/rig.js';
import { scratchFolder } from '../support/measure.js';

const CLOCK_TICKS_PER_SECOND = 100;

/** A nats-server on loopback, with a connection to it. */
export async function startBroker() {
  const command = ['nats-server', '-js', '-sd', scratchFolder(), '-a', '127.0.0.1', '-p', '-1'];
  const { child, stop } = spawnServer(command, 'SIGKILL');
  let address;
  for await (const line of createInterface(child.stderr)) {
    address ??= /client connections on (\S+)/.exec(line)?.[1];
    if (line.includes('Server is ready')) break;
  }
  child.stderr.resume();
  const connection = await connect({ servers: address });
  const streams = jetstream(connection, { timeout: 60_000 });
  return { url: `nats://${address}`, child, connection, streams, stop: () => connection.close().then(stop) };
}

/** From 0 to 1,023. */
export const partitionOf = (path) => createHash('sha256').update(path).digest().readUInt16BE() >> 6;

/** As docs/fleet.md describes it. */
export function subjectOf(kind, path) {
  const bits = partitionOf(path).toString(2).padStart(10, '0');
  return ['queuescope', kind, ...bits, Buffer.from(path).toString('base64url')].join('.');
}

/** So many names, of partitions that `isChosen`. */
export function namesWhere(count, isChosen) {
  const names = [];
  for (let number = 0; names.length < count; number++)
    if (isChosen(partitionOf(`path-${number}`))) names.push(`path-${number}`);
  return names;
}

/** Starts to watch a process. The result gives its use since: cores, kB/s read, and MB of memory now. */
export function meter({ child }) {
  const proc = (file) => readFileSync(`/proc/${child.pid}/${file}`, 'utf8');
  function totals() {
    const [user, system] = proc('stat').split(') ')[1].split(' ').slice(11, 13).map(Number);
    const bytes = Number(/rchar: (\d+)/.exec(proc('io'))[1]);
    return { cpuSeconds: (user + system) / CLOCK_TICKS_PER_SECOND, bytes, seconds: performance.now() / 1000 };
  }
  const start = totals();
  return () => {
    const end = totals();
    const perSecond = (name) => (end[name] - start[name]) / (end.seconds - start.seconds);
    return {
      cores: Number(perSecond('cpuSeconds').toFixed(3)),
      kilobytesPerSecond: Math.round(perSecond('bytes') / 1000),
      megabytes: Math.round((Number(/VmRSS:\s*(\d+)/.exec(proc('status'))[1]) * 1024) / 1e6),
    };
  };
}
