import { within } from '../common/limits.js';
import { builtFile } from '../runtime/built-file.js';
import { runTasks } from '../runtime/worker-pool.js';
import type { Jobs } from './lab.worker.js';

interface StudyProgress {
  stage: string;
  /** From 0 to 1. */
  share: number;
}

/** What every study takes. Its result depends on the seed, and not on the number of workers. */
export interface StudyOptions {
  /** Default: 1. */
  seed?: number;
  /** Default: one thread for each core. */
  workers?: number;
  onProgress?: (progress: StudyProgress) => void;
}

/** Runs one of the simulations of lab.worker.ts on each input, in worker threads. */
export function runJobs<Name extends keyof Jobs>(
  name: Name,
  inputs: Parameters<Jobs[Name]>[0][],
  stage: string,
  { workers, onProgress }: StudyOptions,
): Promise<ReturnType<Jobs[Name]>[]> {
  if (workers !== undefined) within('workers', workers, { atLeast: 1, atMost: 256, whole: true });
  onProgress?.({ stage, share: 0 });
  return runTasks(
    builtFile('lab.worker.js'),
    inputs.map((input) => ({ name, input })),
    { workers, onProgress: (done, total) => onProgress?.({ stage, share: done / total }) },
  );
}
