import { UsageError } from '../../common/errors.js';
import { runJobs, type StudyOptions } from '../jobs.js';
import type { LoopOutcome } from './iteration.js';
import type { RunSettings } from './settings.js';

const PROGRESS_EVERY_MS = 250;

/** Runs them side by side. Each is one long job, so its progress is read from shared memory. */
export async function runLoops(
  runs: RunSettings[],
  stage: string,
  { workers, onProgress }: StudyOptions,
): Promise<LoopOutcome[]> {
  const iterationsDone = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const mostIterations = runs.length * runs[0].maxIterations;
  const report = (): void => onProgress?.({ stage, share: Atomics.load(iterationsDone, 0) / mostIterations });
  const ticker = setInterval(report, PROGRESS_EVERY_MS);
  try {
    const inputs = runs.map((run) => ({ ...run, iterationsDone }));
    const outcomes = await runJobs('iterateLoop', inputs, stage, { workers });
    onProgress?.({ stage, share: 1 });
    if (outcomes.every((outcome) => outcome !== null)) return outcomes;
    throw new UsageError('too few packets of a reference connection got through; use longer iterations');
  } finally {
    clearInterval(ticker);
  }
}
