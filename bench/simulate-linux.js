// The simulator's queues beside runs that were recorded on Linux's own: the table in docs/simulate.md.
import { readFileSync } from 'node:fs';
import { mean, median } from 'simple-statistics';
import { simulate } from '../dist/index.js';

const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const SETTLING_SECONDS = 3;
const { cases } = JSON.parse(readFileSync(new URL('../fixtures/linux-queues.json', import.meta.url), 'utf8'));

function figuresOf({ probes, truth }) {
  const fromSeconds = truth.scenario.cross[0].startSeconds + SETTLING_SECONDS;
  const waits = probes.receivedSeconds
    .map((received, i) => received - probes.sentSeconds[i] - truth.baseDelaySeconds)
    .filter((wait, i) => probes.sentSeconds[i] >= fromSeconds && !Number.isNaN(wait));
  return { ...truth, medianWaitSeconds: median([...waits]) };
}

function rowOf({ name, linux, scenario }) {
  const runs = SEEDS.map((seed) => figuresOf(simulate(scenario, seed)));
  const pair = (title, figure, scale, decimals) => ({
    [title]: Number((scale * mean(runs.map((run) => run[figure]))).toFixed(decimals)),
    [`${title}, Linux`]: Number((scale * linux[figure]).toFixed(decimals)),
  });
  return {
    name,
    ...pair('wait, ms', 'medianWaitSeconds', 1e3, 1),
    ...pair('probes lost', 'probesLost', 1, 0),
    ...pair('drops', 'packetsDropped', 1, 0),
    ...pair('Mbit/s', 'crossCarriedBps', 1e-6, 2),
  };
}

console.table(cases.map(rowOf));
