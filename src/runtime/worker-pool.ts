import { availableParallelism } from 'node:os';
import { parentPort, Worker } from 'node:worker_threads';

export interface PoolOptions {
  /** Default: one for each core. */
  workers?: number;
  onProgress?: (done: number, total: number) => void;
}

function performOn<Result>(worker: Worker, task: unknown): Promise<Result> {
  return new Promise((resolve, reject) => {
    const onExit = (code: number): void =>
      reject(new Error(`a worker thread ended early, with code ${code}`));
    worker.once('error', reject).once('exit', onExit);
    worker.once('message', (result: Result) => {
      worker.off('error', reject).off('exit', onExit);
      resolve(result);
    });
    worker.postMessage(task);
  });
}

/**
 * Runs the tasks on threads of `workerFile`, which calls `serveTasks`. The results are in the order of the tasks,
 * so they do not depend on the number of workers, provided each task carries its own seed.
 * The first task that throws ends them all.
 */
export async function runTasks<Task, Result>(
  workerFile: string,
  tasks: readonly Task[],
  { workers = availableParallelism(), onProgress }: PoolOptions = {},
): Promise<Result[]> {
  const results = new Array<Result>(tasks.length);
  const pool = Array.from({ length: Math.min(workers, tasks.length) }, () => new Worker(workerFile));
  let started = 0;
  let done = 0;

  async function keepBusy(worker: Worker): Promise<void> {
    while (started < tasks.length) {
      const index = started++;
      results[index] = await performOn<Result>(worker, tasks[index]);
      done++;
      onProgress?.(done, tasks.length);
    }
  }

  try {
    await Promise.all(pool.map(keepBusy));
    return results;
  } finally {
    await Promise.all(pool.map((worker) => worker.terminate()));
  }
}

/** The whole of a `*.worker.ts` file. Tasks and results must be plain data. */
export function serveTasks<Task, Result>(perform: (task: Task) => Result): void {
  const port = parentPort;
  if (!port) throw new Error('serveTasks must run on a worker thread');
  port.on('message', (task: Task) => port.postMessage(perform(task)));
}
