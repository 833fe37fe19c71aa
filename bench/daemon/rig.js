// What the daemon's and the fleet's benchmarks share. Everything runs on loopback, and needs Linux's /proc.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { quantile } from 'simple-statistics';
import { WebSocket } from 'ws';
import { QUEUESCOPE } from '../support/measure.js';

export const PROBES_PER_SECOND = 200;
const WINDOW_SECONDS = 60;
const PRESETS = ['home-uplink', 'office', 'shaped-link', 'red-router'];
const CLOCK_TICKS_PER_SECOND = 100;
const agent = new Agent({ keepAlive: true });

/** For each of a few simulated paths, its probes as one table for the first window and then one a second. */
export function simulatedPosts(seconds) {
  return PRESETS.map((preset) => {
    const count = String((WINDOW_SECONDS + seconds) * PROBES_PER_SECOND);
    const args = [QUEUESCOPE[1], 'simulate', '--preset', preset, '--probes', count];
    const lines = execFileSync(QUEUESCOPE[0], args, { encoding: 'utf8', maxBuffer: 1 << 28, stdio: 'pipe' })
      .trim()
      .split('\n');
    const rows = lines.filter((line) => /^\d/.test(line));
    const take = (probes) => Buffer.from(`seq,sent,received,bytes\n${rows.splice(0, probes).join('\n')}\n`);
    return [
      take(WINDOW_SECONDS * PROBES_PER_SECOND),
      ...Array.from({ length: seconds }, () => take(PROBES_PER_SECOND)),
    ];
  });
}

/** A server that gets `signal` when it is stopped, or else when the benchmark ends. */
export function spawnServer([command, ...args], signal) {
  const child = spawn(command, args);
  const kill = () => child.kill(signal);
  process.on('exit', kill);
  async function stop() {
    process.off('exit', kill);
    kill();
    await once(child, 'exit');
  }
  return { child, stop };
}

/** With `core`, the daemon and all its threads are held to that one. */
export async function startDaemon(args, core) {
  const pin = core === undefined ? [] : ['taskset', '-c', String(core)];
  const { child, stop } = spawnServer([...pin, ...QUEUESCOPE, 'serve', '--port', '0', ...args], 'SIGKILL');
  const [url] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    once(child, 'exit').then(() => []),
  ]);
  if (!url) throw new Error(`serve did not start: ${child.stderr.read()}`);
  const proc = (file) => readFileSync(`/proc/${child.pid}/${file}`, 'utf8');
  return {
    url,
    child,
    megabytes: () => (Number(/VmRSS:\s*(\d+)/.exec(proc('status'))[1]) * 1024) / 1e6,
    cpuSeconds() {
      const [user, system] = proc('stat').split(') ')[1].split(' ').slice(11, 13).map(Number);
      return (user + system) / CLOCK_TICKS_PER_SECOND;
    },
    stop,
  };
}

export async function call(url, body) {
  const [response] = await once(request(url, { method: body ? 'POST' : 'GET', agent }).end(body), 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  if (response.statusCode !== 200) throw new Error(`${url}: ${text}`);
  return text;
}

/**
 * Clients of all paths. While `isCounting`, `delaysMs` gets the time from each estimate's tick to its arrival,
 * and `analyses` counts those that are full analyses.
 */
export async function feedClients(url, count) {
  const clients = { isCounting: false, delaysMs: [], analyses: 0 };
  const sockets = Array.from(
    { length: count },
    () => new WebSocket(`${url}/v1/feed`, { skipUTF8Validation: true }),
  );
  for (const socket of sockets) {
    socket.on('message', (data) => {
      // Parsing every message whole would measure this process, which stands in for many machines.
      const head = data.latin1Slice(0, Math.min(data.length, 300));
      const tick = /"tickSeconds":([\d.]+)/.exec(head);
      if (!tick || !clients.isCounting) return;
      clients.delaysMs.push(Date.now() - 1000 * tick[1]);
      if (head.includes(`"analyzedSeconds":${tick[1]},`)) clients.analyses++;
    });
  }
  await Promise.all(sockets.map((socket) => once(socket, 'open')));
  return Object.assign(clients, { close: () => sockets.forEach((socket) => socket.terminate()) });
}

/** Each path sends a second's probes once a second, at its own moment. `onSecond` is told as each starts. */
export async function sendInRealTime(paths, posts, send, onSecond) {
  const startMs = performance.now();
  const sent = [];
  for (let second = 1; second < posts[0].length; second++) {
    onSecond(second);
    for (let path = 0; path < paths; path++) {
      const aheadMs = startMs + 1000 * (second - 1 + path / paths) - performance.now();
      if (aheadMs > 1) await sleep(aheadMs);
      sent.push(send(`path-${path}`, posts[path % posts.length][second]));
    }
  }
  return sent;
}

export const percentile = (values, share) => Math.round(quantile(values, share));
