import { availableParallelism } from 'node:os';
import { parentPort, Worker } from 'node:worker_threads';

interface Job<Task, Result> {
  task: Task;
  resolve: (result: Result) => void;
  reject: (error: Error) => void;
}

/**
 * Threads of one `*.worker.ts` file, which calls `serveTasks`. Tasks are served first come, first served, and a
 * thread is started only when all the others are busy. A task that throws ends its thread, and no other task.
 */
export class WorkerPool<Task, Result> {
  private readonly waiting: Job<Task, Result>[] = [];
  /** Each thread, and what it is working on. */
  private readonly threads = new Map<Worker, Job<Task, Result> | undefined>();
  private isClosed = false;

  constructor(
    private readonly workerFile: string,
    private readonly maxThreads: number,
  ) {}

  /** Tasks and results are copied between the threads, so they must be plain data. */
  run(task: Task): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ task, resolve, reject });
      this.dispatch();
    });
  }

  /** Ends the threads. Tasks that are not done never settle. */
  async close(): Promise<void> {
    this.isClosed = true;
    const threads = [...this.threads.keys()];
    this.threads.clear();
    await Promise.all(threads.map((thread) => thread.terminate()));
  }

  private dispatch(): void {
    if (this.isClosed || this.waiting.length === 0) return;
    const idle = [...this.threads].find(([, job]) => !job)?.[0];
    const thread = idle ?? (this.threads.size < this.maxThreads ? this.startThread() : undefined);
    if (!thread) return;
    const [job] = this.waiting.splice(0, 1);
    this.threads.set(thread, job);
    thread.postMessage(job.task);
  }

  private startThread(): Worker {
    const thread = new Worker(this.workerFile);
    const onEnd = (error: Error): void => {
      this.threads.get(thread)?.reject(error);
      this.threads.delete(thread);
      this.dispatch();
    };
    thread.on('error', onEnd);
    thread.on('exit', (code) => onEnd(new Error(`a worker thread ended early, with code ${code}`)));
    thread.on('message', (result: Result) => {
      if (!this.threads.has(thread)) return;
      this.threads.get(thread)?.resolve(result);
      this.threads.set(thread, undefined);
      this.dispatch();
    });
    return thread;
  }
}

/** How `runTasks` runs. */
export interface PoolOptions {
  /** Default: one for each core. */
  workers?: number;
  onProgress?: (done: number, total: number) => void;
}

/**
 * Runs the tasks on a pool of their own. The results are in the order of the tasks, so they do not depend on
 * the number of workers, provided each task carries its own seed. The first task that throws ends them all.
 */
export async function runTasks<Task, Result>(
  workerFile: string,
  tasks: readonly Task[],
  { workers = availableParallelism(), onProgress }: PoolOptions = {},
): Promise<Result[]> {
  const pool = new WorkerPool<Task, Result>(workerFile, workers);
  let done = 0;

  async function perform(task: Task): Promise<Result> {
    const result = await pool.run(task);
    onProgress?.(++done, tasks.length);
    return result;
  }

  try {
    return await Promise.all(tasks.map(perform));
  } finally {
    await pool.close();
  }
}

/** The whole of a `*.worker.ts` file. Tasks and results must be plain data. */
export function serveTasks<Task, Result>(perform: (task: Task) => Result): void {
  const port = parentPort;
  if (!port) throw new Error('serveTasks must run on a worker thread');
  port.on('message', (task: Task) => port.postMessage(perform(task)));
}
