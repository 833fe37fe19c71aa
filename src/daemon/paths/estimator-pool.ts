import { Worker } from 'node:worker_threads';
import type { AnalyzeOptions, Report } from '../../estimate/report.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { builtFile } from '../../runtime/built-file.js';

export interface Question {
  flow: ProbeFlow;
  options: AnalyzeOptions;
}

interface Job extends Question {
  resolve: (report: Report) => void;
  reject: (error: Error) => void;
}

/** Estimates on other threads, first come first served, so that the event loop only moves bytes. */
export class EstimatorPool {
  private readonly waiting: Job[] = [];
  /** Each thread, and what it is working on. They are started as they are needed. */
  private readonly threads = new Map<Worker, Job | undefined>();

  constructor(private readonly maxThreads: number) {}

  readonly analyze = (flow: ProbeFlow, options: AnalyzeOptions): Promise<Report> =>
    new Promise((resolve, reject) => {
      this.waiting.push({ flow, options, resolve, reject });
      this.dispatch();
    });

  async close(): Promise<void> {
    this.waiting.length = 0;
    await Promise.all([...this.threads.keys()].map((thread) => thread.terminate()));
  }

  private dispatch(): void {
    if (this.waiting.length === 0) return;
    const idle = [...this.threads].find(([, job]) => !job)?.[0];
    const thread = idle ?? (this.threads.size < this.maxThreads ? this.startThread() : undefined);
    if (!thread) return;
    const [job] = this.waiting.splice(0, 1);
    this.threads.set(thread, job);
    thread.postMessage({ flow: job.flow, options: job.options } satisfies Question);
  }

  private startThread(): Worker {
    const thread = new Worker(builtFile('estimator.worker.js'));
    thread.on('message', (report: Report) => {
      this.threads.get(thread)?.resolve(report);
      this.threads.set(thread, undefined);
      this.dispatch();
    });
    thread.on('error', (error: Error) => {
      this.threads.get(thread)?.reject(error);
      this.threads.delete(thread);
      this.dispatch();
    });
    return thread;
  }
}
