import { EventEmitter } from 'node:events';
import { LIMITS } from '../limits.js';
import {
  nowSeconds,
  pointOf,
  type EstimateMessage,
  type HistoryPoint,
  type PathSummary,
} from './messages.js';

export type Change = 'estimate' | 'stale';

interface Posting {
  estimate: EstimateMessage;
  /** The estimate as JSON, made once for all clients. */
  encoded?: Buffer;
  history: HistoryPoint[];
}

/** The latest estimate and the recent history of every path, whichever process estimated it. */
export class Board extends EventEmitter<{ change: [path: string, change: Change] }> {
  private readonly postings = new Map<string, Posting>();

  constructor(private readonly staleAfterSeconds: number) {
    super();
  }

  get size(): number {
    return this.postings.size;
  }

  post(fresh: EstimateMessage): void {
    const estimate = { ...fresh, stale: this.isOverdue(fresh) };
    const history = this.postings.get(estimate.path)?.history ?? [];
    if (history.push(pointOf(estimate)) > LIMITS.historyPoints) history.shift();
    this.postings.set(estimate.path, { estimate, history });
    this.emit('change', estimate.path, 'estimate');
  }

  remove(path: string): void {
    this.postings.delete(path);
  }

  markStalePaths(): void {
    for (const [path, { estimate, history }] of this.postings) {
      if (estimate.stale || !this.isOverdue(estimate)) continue;
      this.postings.set(path, { estimate: { ...estimate, stale: true }, history });
      this.emit('change', path, 'stale');
    }
  }

  latest(path: string): EstimateMessage | undefined {
    return this.postings.get(path)?.estimate;
  }

  encoded(path: string): Buffer | undefined {
    const posting = this.postings.get(path);
    return posting && (posting.encoded ??= Buffer.from(JSON.stringify(posting.estimate)));
  }

  history(path: string): HistoryPoint[] {
    return this.postings.get(path)?.history ?? [];
  }

  estimates(): EstimateMessage[] {
    return [...this.postings.values()].map(({ estimate }) => estimate);
  }

  summaries(): PathSummary[] {
    return [...this.postings].map(([name, { estimate, history }]) => {
      const { heardSeconds, stale, totals, report } = estimate;
      const warnings = report.warnings.map(({ code }) => code);
      return { name, stale, heardSeconds, totals, warnings, latest: history[history.length - 1] };
    });
  }

  private isOverdue({ heardSeconds }: EstimateMessage): boolean {
    return nowSeconds() - heardSeconds > this.staleAfterSeconds;
  }
}
