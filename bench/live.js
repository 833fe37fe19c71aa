// `probe` and `reflect` beside irtt, on loopback at the same rate and size: node bench/live.js [SECONDS] [RUNS]
// Needs Linux, Debian's irtt, and `npm run bundle` first.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { median, quantile } from 'simple-statistics';
import { QUEUESCOPE, scratchFolder } from './support/measure.js';

const [SECONDS = 20, RUNS = 3] = process.argv.slice(2).map(Number);
const RATE = 200;
const PAYLOAD_BYTES = 60;
const SETTLING_SECONDS = 2;
const output = join(scratchFolder(), 'probes.json');

function start([command, ...args]) {
  return spawn(command, args, { stdio: ['ignore', 'pipe', 'ignore'] });
}

async function announcedAddress(server) {
  let text = '';
  while (!/127\.0\.0\.1:\d+\n/.test(text)) text += (await once(server.stdout, 'data'))[0];
  return /127\.0\.0\.1:\d+/.exec(text)[0];
}

/** Of all threads, from the scheduler's own count, which is finer than the ticks that `time` reports. */
function cpuSeconds({ pid }) {
  const ofThread = (thread) => parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8')) / 1e9;
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + ofThread(thread), 0);
}

// Each `probes` gives [send time, one-way delay or NaN], in seconds.
const TOOLS = {
  queuescope: {
    server: [...QUEUESCOPE, 'reflect', '--listen', '127.0.0.1:0'],
    client: (address) => [
      ...[...QUEUESCOPE, 'probe', address, '--periodic', '--rate', RATE, '--size', PAYLOAD_BYTES],
      ...['--duration', SECONDS, '--save', output],
    ],
    probes(text) {
      const rows = text.split('\n').filter((row) => /^\d/.test(row));
      const cells = rows.map((row) => row.split(',').map(parseFloat));
      return cells.map(([, sent, received]) => [sent, received - sent]);
    },
  },
  irtt: {
    server: ['irtt', 'server', '-i', '0', '-b', '127.0.0.1:0'],
    client: (address) => [
      ...['irtt', 'client', '-Q', '-i', `${1000 / RATE}ms`, '-l', PAYLOAD_BYTES],
      ...['-d', `${SECONDS}s`, '-o', output, address],
    ],
    probes: (text) =>
      JSON.parse(text).round_trips.map(({ timestamps, delay }) => [
        timestamps.client.send.monotonic / 1e9,
        delay.send / 1e9,
      ]),
  },
};

function timingFigures(probes) {
  const delays = probes.map(([, delay]) => delay).filter(Number.isFinite);
  const lowest = quantile(delays, 0);
  const noise = delays.map((delay) => 1e6 * (delay - lowest));
  const jitter = noise.slice(1).map((value, i) => Math.abs(value - noise[i]));
  const gapErrors = probes.slice(1).map(([sent], i) => 1e6 * Math.abs(sent - probes[i][0] - 1 / RATE));
  return {
    'change of delay, median (µs)': median(jitter),
    'delay above lowest, median (µs)': median(noise),
    'delay above lowest, p99 (µs)': quantile(noise, 0.99),
    'pacing error, median (µs)': median(gapErrors),
    'pacing error, p99 (µs)': quantile(gapErrors, 0.99),
    'probes sent and timed (%)': (100 * delays.length) / (RATE * SECONDS),
  };
}

async function measure(tool) {
  const server = start(tool.server);
  try {
    const client = start(tool.client(await announcedAddress(server)).map(String));
    const exit = once(client, 'exit');
    client.stdout.resume();
    const steadySeconds = SECONDS - 2 * SETTLING_SECONDS;
    await pause(1000 * SETTLING_SECONDS);
    const before = [client, server].map(cpuSeconds);
    await pause(1000 * steadySeconds);
    const [sender, reflector] = [client, server].map((end, i) => cpuSeconds(end) - before[i]);
    if ((await exit)[0] !== 0) throw new Error(`${client.spawnargs.join(' ')} failed`);
    return {
      ...timingFigures(tool.probes(readFileSync(output, 'utf8'))),
      'sender CPU (% of a core)': (100 * sender) / steadySeconds,
      'reflector CPU (% of a core)': (100 * reflector) / steadySeconds,
    };
  } finally {
    server.kill();
  }
}

const results = { queuescope: [], irtt: [] };
for (let run = 0; run < RUNS; run++) {
  for (const [name, tool] of Object.entries(TOOLS)) results[name].push(await measure(tool));
}
const rounded = (value) => Number(value.toPrecision(3));
const rows = Object.keys(results.irtt[0]).map((figure) => {
  const [ours, theirs] = Object.values(results).map((runs) => median(runs.map((run) => run[figure])));
  return [figure, { queuescope: rounded(ours), irtt: rounded(theirs), ratio: rounded(ours / theirs) }];
});
console.log(`${RATE} periodic probes a second for ${SECONDS} s; medians of ${RUNS} runs`);
console.table(Object.fromEntries(rows));
