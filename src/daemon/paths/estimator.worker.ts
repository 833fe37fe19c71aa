import type { Report } from '../../estimate/report.js';
import { serveTasks } from '../../runtime/worker-pool.js';
import { estimateWindow, type Question } from './estimate-window.js';

/** A report, and how long it took the thread. */
export interface Answer {
  report: Report;
  costSeconds: number;
}

serveTasks((question: Question): Answer => {
  const startMs = performance.now();
  return { report: estimateWindow(question), costSeconds: (performance.now() - startMs) / 1000 };
});
