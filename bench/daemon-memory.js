// The daemon's resident memory over a replay of 10 million probes.
import { execFileSync } from 'node:child_process';
import { openSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { call, startDaemon } from './daemon/rig.js';
import { QUEUESCOPE, scratchFolder } from './support/measure.js';

const PROBES = 10_000_000;
const PARTS = 5;

const trace = join(scratchFolder(), 'probes.csv');
const simulate = [QUEUESCOPE[1], 'simulate', '--preset', 'paper-a', '--probes', String(PROBES)];
execFileSync(QUEUESCOPE[0], simulate, { stdio: ['ignore', openSync(trace, 'w'), 'ignore'] });

const startMs = performance.now();
const daemon = await startDaemon(['--replay', trace, '--speed', 'max', '--every', '100ms']);
const peaks = Array(PARTS).fill(0);
for (let sent = 0; sent < PROBES; await sleep(100)) {
  sent = JSON.parse(await call(`${daemon.url}/v1/paths`)).paths[0]?.totals.sent ?? 0;
  const part = Math.min(PARTS - 1, Math.floor((PARTS * sent) / PROBES));
  peaks[part] = Math.max(peaks[part], Math.round(daemon.megabytes()));
}
const seconds = (performance.now() - startMs) / 1000;
await daemon.stop();

console.table(
  peaks.map((peak, part) => ({ 'million probes': ((part + 1) * PROBES) / PARTS / 1e6, 'peak MB': peak })),
);
console.log(`${Math.round(PROBES / seconds)} probes/s`);
