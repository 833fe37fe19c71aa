// The simulator beside ns-2 on the paper's cases, and its memory against the length of a run.
// CPU time of whole processes; a packet is one that is offered to the bottleneck. Needs Debian's ns2.
// Usage: node bench/simulate.js [a] [c] [memory]   (all three if none is named)
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { measureProcess, QUEUESCOPE, scratchFolder } from './support/measure.js';

const NS2_SCRIPT = fileURLToPath(new URL('../fixtures/ns2-scenarios/paper-case.tcl', import.meta.url));
const PROBES_PER_SECOND = 250;
// Each takes a few seconds, so that neither program's start-up counts for much.
const NS2_PROBES = 1e6;
const OUR_PROBES = { a: 2e7, c: 1e7 };

const folder = scratchFolder();
const simulate = (...args) => [...QUEUESCOPE, 'simulate', ...args.map(String)];
const unseen = (command) => ['sh', '-c', 'exec "$@" >/dev/null', 'sh', ...command];

function ns2PacketsPerSecond(paperCase) {
  const args = [NS2_SCRIPT, paperCase, 1, 1, 1, NS2_PROBES].map(String);
  // Counting slows ns-2 down, so a run of its own does it.
  const packets = Number(execFileSync('ns', args, { env: { ...process.env, COUNT_PACKETS: '1' } }));
  return packets / measureProcess(['ns', ...args]).cpuSeconds;
}

function speedRow(paperCase) {
  const run = simulate('--preset', `paper-${paperCase}`, '--probes', OUR_PROBES[paperCase]);
  const { cpuSeconds, stdout } = measureProcess([...run, '--format', 'truth']);
  const { probesSent, crossPacketsPerSecond } = JSON.parse(stdout);
  const packets = probesSent * (1 + crossPacketsPerSecond / PROBES_PER_SECOND);
  const theirs = ns2PacketsPerSecond(paperCase);
  const withTable = packets / measureProcess(unseen(run)).cpuSeconds;
  return {
    case: paperCase.toUpperCase(),
    'ns-2, M packets/s': Number((theirs / 1e6).toFixed(2)),
    'ours, M packets/s': Number((packets / cpuSeconds / 1e6).toFixed(1)),
    ratio: Number((packets / cpuSeconds / theirs).toFixed(1)),
    'ratio, writing a table': Number((withTable / theirs).toFixed(1)),
  };
}

function memoryRow(format, shortRun) {
  const peakOf = (probes) => {
    const run = simulate('--preset', 'paper-c', '--probes', probes, '--format', format);
    return Math.round(
      measureProcess(unseen([...run, '--truth', join(folder, 'truth.json')]), 1).peakMegabytes,
    );
  };
  return {
    format,
    probes: shortRun,
    'peak MB': peakOf(shortRun),
    'ten times as long': peakOf(10 * shortRun),
  };
}

const isAsked = (part) => process.argv.length === 2 || process.argv.includes(part);
const cases = ['a', 'c'].filter(isAsked);
if (cases.length > 0) console.table(cases.map(speedRow));
if (isAsked('memory'))
  console.table([memoryRow('table', 1e6), memoryRow('pcap', 2e5), memoryRow('ns2', 3e5)]);
