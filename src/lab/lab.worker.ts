import { serveTasks } from '../runtime/worker-pool.js';
import { simulateFluid } from './fluid-run.js';
import { iterateLoop } from './local-loop/iteration.js';
import { simulateWaits } from './pareto-wait/simulation.js';
import { simulateTransfers } from './sharing/tcp-run.js';
import { takeSnapshots } from './snapshot/snapshots.js';

const JOBS = { iterateLoop, simulateFluid, simulateTransfers, simulateWaits, takeSnapshots };
/** What a worker thread can be asked to run, by name. Importing only this type starts no worker. */
export type Jobs = typeof JOBS;

serveTasks(({ name, input }: { name: keyof Jobs; input: never }) => JOBS[name](input));
