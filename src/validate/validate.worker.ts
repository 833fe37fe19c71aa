import { serveTasks } from '../runtime/worker-pool.js';
import { performRun } from './run.js';

serveTasks(performRun);
