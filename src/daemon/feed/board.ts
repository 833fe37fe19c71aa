import { EventEmitter } from 'node:events';
import { wallClockSeconds } from '../clock.js';
import { LIMITS } from '../limits.js';
import type { EstimateMessage, HistoryPoint, PathSummary } from './messages.js';
import { blankFacts, conditionOf, factsOf, type PathFacts } from './summary.js';

/** `summary` comes with every change but a removal; `state` only when the state or its reason is another. */
export type Change = 'estimate' | 'summary' | 'state' | 'stale' | 'removed';

/** Who tells of trouble with a path. Each withdraws only its own word, and the first here is heard first. */
const WITNESSES = ['storage', 'estimate', 'input', 'owner'] as const;

/** One of `WITNESSES`. */
export type Witness = (typeof WITNESSES)[number];

interface Posting {
  summary: PathSummary;
  /** Absent for a path with no probes, and for one of which another shard has sent only the summary. */
  estimate?: EstimateMessage;
  /** The estimate as JSON, made once for all clients. */
  encoded?: Buffer;
  recent: HistoryPoint[];
}

/** The state of every path and its latest estimate, whichever process estimated it. */
export class Board extends EventEmitter<{ change: [path: string, change: Change] }> {
  /** Whether another shard stands for the path not being stale, however old its summary is. */
  isVouchedFor: (path: string) => boolean = () => false;
  private readonly postings = new Map<string, Posting>();
  private readonly troubles = new Map<string, Partial<Record<Witness, string>>>();

  constructor(private readonly staleAfterSeconds: number) {
    super();
  }

  post(estimate: EstimateMessage): void {
    const facts = factsOf(estimate);
    const recent = this.postings.get(estimate.path)?.recent ?? [];
    if (recent.push(facts.latest) > LIMITS.recentPoints) recent.shift();
    this.update(facts, { estimate, recent });
    this.emit('change', estimate.path, 'estimate');
  }

  /** Lists another shard's path without its report. It goes stale here too, should that shard fall silent. */
  postSummary(summary: PathSummary): void {
    this.setTrouble(summary.name, 'owner', summary.reason);
    this.update(summary, {}, summary.sinceSeconds);
  }

  /** Frees the report and the recent points of a path, which stays listed. */
  dropEstimate(path: string): void {
    const summary = this.summary(path);
    if (summary) this.postings.set(path, { summary, recent: [] });
  }

  /** Lists a path before any of its probes has come. */
  expect(path: string): void {
    if (!this.postings.has(path)) this.update(blankFacts(path, wallClockSeconds()));
  }

  /** Gives the reason to show while the path is not up; null withdraws it. */
  noteTrouble(path: string, witness: Witness, reason: string | null): void {
    const summary = this.summary(path);
    if (summary && this.setTrouble(path, witness, reason)) this.update(summary);
  }

  remove(path: string): void {
    this.troubles.delete(path);
    if (this.postings.delete(path)) this.emit('change', path, 'removed');
  }

  markStalePaths(): void {
    for (const { summary } of this.postings.values()) {
      if (summary.stale !== this.isOverdue(summary)) this.update(summary);
    }
  }

  summary(path: string): PathSummary | undefined {
    return this.postings.get(path)?.summary;
  }

  summaries(): PathSummary[] {
    return [...this.postings.values()].map(({ summary }) => summary);
  }

  latest(path: string): EstimateMessage | undefined {
    return this.postings.get(path)?.estimate;
  }

  encoded(path: string): Buffer | undefined {
    const posting = this.postings.get(path);
    return posting?.estimate && (posting.encoded ??= Buffer.from(JSON.stringify(posting.estimate)));
  }

  /** The headline figures of the path's last estimates, oldest first. */
  recentPoints(path: string): HistoryPoint[] {
    return this.postings.get(path)?.recent ?? [];
  }

  /** Tells whether that changed anything. */
  private setTrouble(path: string, witness: Witness, reason: string | null): boolean {
    const troubles = this.troubles.get(path);
    if ((troubles?.[witness] ?? null) === reason) return false;
    this.troubles.set(path, { ...troubles, [witness]: reason ?? undefined });
    return true;
  }

  private update(facts: PathFacts, news: Partial<Posting> = {}, ownersSinceSeconds?: number): void {
    const { name } = facts;
    const posting = this.postings.get(name);
    const before = posting?.summary;
    const troubles = this.troubles.get(name);
    const trouble = troubles && WITNESSES.map((witness) => troubles[witness]).find(Boolean);
    const stale = this.isOverdue(facts);
    const { state, reason, sinceSeconds } = conditionOf(facts, stale, trouble, wallClockSeconds());
    const since = ownersSinceSeconds ?? (before?.state === state ? before.sinceSeconds : sinceSeconds);
    const { estimate, recent = [] } = { ...posting, ...news };
    this.postings.set(name, {
      summary: { ...facts, stale, state, reason, sinceSeconds: since },
      estimate: estimate && { ...estimate, stale, state, reason },
      recent,
    });
    this.emit('change', name, 'summary');
    if (stale && before?.stale === false) this.emit('change', name, 'stale');
    // A first estimate says the state itself.
    const isNews = before ? before.state !== state || before.reason !== reason : !estimate;
    if (isNews) this.emit('change', name, 'state');
  }

  private isOverdue({ name, heardSeconds }: PathFacts): boolean {
    return wallClockSeconds() - heardSeconds > this.staleAfterSeconds && !this.isVouchedFor(name);
  }
}
