// Times the analysis of an ns-2 trace beside mawk, and again on ten times the lines.
// Usage: node bench/ns2-read.js [--short]   (--short leaves out the long trace, which takes 1.8 GB of disk)
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { measureProcess, QUEUESCOPE, scratchFolder } from './support/measure.js';

const PROBES_IN_3_MILLION_LINES = 212_500;
const FLOW = '0.0-1.0';
const SUM_OF_DELAYS = `
  $9 == "0.0" && $10 == "1.0" {
    if ($1 == "+" && $3 == 0) sent[$12] = $2
    else if ($1 == "r" && $4 == 1) { sum += $2 - sent[$12]; received++; delete sent[$12] }
  }
  END { print NR, received, sum }`;

const trace = join(scratchFolder(), 'trace.tr');

function compare(probes, runs) {
  const simulate = ['simulate', '--format', 'ns2', '--probes', String(probes), '--output', trace];
  execFileSync(QUEUESCOPE[0], [QUEUESCOPE[1], ...simulate], { stdio: 'ignore' });
  const mawk = measureProcess(['mawk', SUM_OF_DELAYS, trace], runs);
  const [lines, received] = mawk.stdout.split(' ').map(Number);

  const analyze = ['analyze', trace, '--capacity', '1M', '--json'];
  const results = {
    mawk,
    'analyze --flow': measureProcess([...QUEUESCOPE, ...analyze, '--flow', FLOW], runs),
    analyze: measureProcess([...QUEUESCOPE, ...analyze], runs),
    flows: measureProcess([...QUEUESCOPE, 'flows', trace], runs),
  };
  for (const name of ['analyze --flow', 'analyze']) {
    const { flow } = JSON.parse(results[name].stdout);
    if (flow.received !== received) throw new Error(`${name} counts ${flow.received}, mawk ${received}`);
  }

  const megabytes = Math.round(statSync(trace).size / 1e6);
  console.log(`${lines} lines, ${megabytes} MB, ${probes} probes`);
  const rows = Object.entries(results).map(([name, { seconds, cpuSeconds, peakMegabytes }]) => [
    name,
    {
      seconds: Number(seconds.toFixed(2)),
      'CPU seconds': Number(cpuSeconds.toFixed(2)),
      'time / mawk': Number((seconds / mawk.seconds).toFixed(2)),
      'peak MB': Math.round(peakMegabytes),
    },
  ]);
  console.table(Object.fromEntries(rows));
}

compare(PROBES_IN_3_MILLION_LINES, 5);
if (!process.argv.includes('--short')) compare(10 * PROBES_IN_3_MILLION_LINES, 1);
