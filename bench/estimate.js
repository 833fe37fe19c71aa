// The estimator's time and memory against the number of probes, the time to solve all eleven schemes, and a
// short analysis beside Node's own start. NODE_EXTRA_CA_CERTS slows that start, and so flatters the ratio.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { median } from 'simple-statistics';
import { analyze, mm1k, readTrace, solveSchemes } from '../dist/index.js';
import { measureProcess, QUEUESCOPE, scratchFolder } from './support/measure.js';

function medianMs(work, runs) {
  const timeOnce = () => {
    const startMs = performance.now();
    work();
    return performance.now() - startMs;
  };
  return median(Array.from({ length: 2 * runs }, timeOnce).slice(runs));
}

const folder = scratchFolder();

function tableOf(count) {
  const table = join(folder, `${count}.csv`);
  execFileSync(
    QUEUESCOPE[0],
    [QUEUESCOPE[1], 'simulate', '--preset', 'bursty', '--probes', String(count), '-o', table],
    { stdio: 'ignore' },
  );
  return table;
}

const rows = [];
for (const count of [12_000, 100_000, 1_000_000]) {
  const table = tableOf(count);
  const [flow] = (await readTrace(table)).flows;
  const estimateMs = medianMs(() => analyze(flow), Math.ceil(2e6 / count));
  const sortMs = medianMs(
    () => flow.probes.receivedSeconds.map((time, i) => time - flow.probes.sentSeconds[i]).sort(),
    5,
  );
  const whole = measureProcess([...QUEUESCOPE, 'analyze', table, '--json']);
  rows.push({
    probes: count,
    'estimate, ms': +estimateMs.toFixed(1),
    'over sorting the delays': +(estimateMs / sortMs).toFixed(1),
    'whole command, s': +whole.seconds.toFixed(2),
    'peak MB': Math.round(whole.peakMegabytes),
  });
}
console.table(rows);

const rates = { probesPerSecond: 250, servedPerSecond: 1250 };
const schemeTimes = [2, 6, 20, 100].flatMap((bufferPackets) =>
  [0.9, 1, 1.05].map((load) => {
    const moments = mm1k({ ...rates, crossPacketsPerSecond: 1250 * load - 250, bufferPackets });
    return medianMs(() => solveSchemes(moments, rates), 200);
  }),
);
console.log(`All eleven schemes, K from 2 to 100: at most ${Math.max(...schemeTimes).toFixed(2)} ms`);

const short = [...QUEUESCOPE, 'analyze', tableOf(8000)];
const secondsOf = (command) => measureProcess(command, 1).seconds;
const pairs = Array.from({ length: 21 }, () => [secondsOf(short), secondsOf([process.execPath, '-e', '0'])]);
const [ours, bare] = [0, 1].map((side) => 1000 * median(pairs.map((pair) => pair[side])));
console.log(
  `analyze of 8,000 probes: ${ours.toFixed(0)} ms, ${(ours / bare).toFixed(1)} times node -e 0 (${bare.toFixed(0)} ms)`,
);
