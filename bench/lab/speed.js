// The two hot loops of the lab, beside bare loops that only draw the same random numbers. Usage: node bench/lab/speed.js
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { median } from 'simple-statistics';
import { measureProcess, QUEUESCOPE } from '../support/measure.js';

const contents = `
  export { simulateWaits } from './lab/pareto-wait/simulation.js';
  export { flowsPerSnapshot, takeSnapshots } from './lab/snapshot/snapshots.js';
  export { Random } from './numerics/random.js';`;
const resolveDir = fileURLToPath(new URL('../../src', import.meta.url));
const [bundle] = buildSync({
  stdin: { contents, resolveDir },
  bundle: true,
  format: 'esm',
  write: false,
}).outputFiles;
const { flowsPerSnapshot, Random, simulateWaits, takeSnapshots } = await import(
  `data:text/javascript,${encodeURIComponent(bundle.text)}`
);

const WAITS = {
  alpha: 2.083333,
  load: 0.8,
  customers: 2e7,
  probabilities: [0.5, 0.8, 0.9, 0.99],
  seed: 1,
  replication: 0,
};
const SNAPSHOTS = {
  load: 0.726,
  shape: 1.1,
  deferred: 0,
  window: 10,
  compensation: 'repaired',
  snapshots: 1e5,
  seed: 1,
  batch: 0,
};

/** A customer and a flow each take one exponential and one Pareto number. */
function drawOnly(count, shape) {
  const random = new Random(1);
  let sum = 0;
  for (let i = 0; i < count; i++) sum += random.exponential(1) + random.pareto(1, shape);
  return sum;
}

function cpuSeconds(work) {
  const times = Array.from({ length: 5 }, () => {
    const start = process.cpuUsage();
    work();
    return process.cpuUsage(start).user / 1e6;
  });
  return median(times);
}

function compare(label, work, bare, call) {
  const [ours, floor] = [work, bare].map(cpuSeconds);
  const whole = measureProcess([...QUEUESCOPE, 'lab', ...call.split(' '), '--workers', '1']).cpuSeconds;
  console.log(
    `${label}: ${ours.toFixed(2)} s, ${(ours / floor).toFixed(2)} times the bare loop's ${floor.toFixed(2)} s`,
  );
  console.log(`  lab ${call}: ${whole.toFixed(2)} s of CPU in all`);
}

compare(
  '20 million customers',
  () => simulateWaits(WAITS),
  () => drawOnly(WAITS.customers, WAITS.alpha),
  'pareto-wait --method simulation --customers 20M --replications 1',
);
compare(
  '100,000 snapshots',
  () => takeSnapshots(SNAPSHOTS),
  () => drawOnly(SNAPSHOTS.snapshots * flowsPerSnapshot(SNAPSHOTS.load, SNAPSHOTS.window), SNAPSHOTS.shape),
  'snapshot --snapshots 100k --conventional-flows 0',
);
