import type { Writable } from 'node:stream';
import type { Board, Change } from './board.js';
import { FEED_VERSION, type FeedMessage, type HistoryPoint } from './messages.js';

/** About as much as a reader that has stopped can hold up, and most of it is shared with other readers. */
const MAX_UNSENT_BYTES = 64 * 1024;

/** What can be owed of one path, as bits. */
const OWED: Record<Change, number> = { summary: 0, removed: 1, estimate: 2, stale: 4, state: 8 };

/**
 * What one reader is owed. It notes paths and not messages, and writes only while the stream keeps up,
 * so a slow reader skips to each path's newest estimate.
 */
export class Outbox {
  private readonly changes = new Map<string, number>();
  private readonly histories = new Map<string, HistoryPoint[]>();

  constructor(
    private readonly board: Board,
    private readonly stream: Writable,
    private readonly write: (json: Buffer) => void,
  ) {
    // Not at once: a reader that is owed much must not keep the event loop to itself.
    stream.on('drain', () => setImmediate(() => this.flush()));
  }

  private get hasRoom(): boolean {
    return this.stream.writable && this.stream.writableLength < MAX_UNSENT_BYTES;
  }

  owe(path: string, change: Change): void {
    if (OWED[change]) this.changes.set(path, (this.changes.get(path) ?? 0) | OWED[change]);
  }

  /** What a new reader is owed: the path's estimate, or its state if it has none. */
  oweLatest(path: string): void {
    const summary = this.board.summary(path);
    // Another shard's estimate is on its way, if the path has any probes.
    if (summary) this.owe(path, this.board.latest(path) || summary.totals.sent > 0 ? 'estimate' : 'state');
  }

  oweHistory(path: string, points: HistoryPoint[]): void {
    this.histories.set(path, points);
  }

  forgetChanges(): void {
    this.changes.clear();
  }

  /** For messages that a slow reader can do without. */
  offer(message: FeedMessage): void {
    if (this.hasRoom) this.send(message);
  }

  flush(): void {
    if (this.changes.size + this.histories.size === 0) return;
    this.stream.cork();
    for (const [path, points] of this.histories) {
      if (!this.hasRoom) break;
      this.histories.delete(path);
      this.send({ version: FEED_VERSION, type: 'history', path, points });
    }
    for (const [path, owed] of this.changes) {
      if (!this.hasRoom) break;
      this.changes.delete(path);
      this.sendChanges(path, owed);
    }
    this.stream.uncork();
    // A write that the system takes whole may raise no 'drain'.
    if (this.hasRoom && this.changes.size + this.histories.size > 0) setImmediate(() => this.flush());
  }

  private sendChanges(path: string, owed: number): void {
    const version = FEED_VERSION;
    const summary = this.board.summary(path);
    if (owed & OWED.removed) this.send({ version, type: 'removed', path });
    if (!summary) return;
    const estimate = owed & OWED.estimate && this.board.encoded(path);
    // An estimate itself says that it is stale.
    if (estimate) this.write(estimate);
    else if (owed & OWED.stale && summary.stale) this.send({ version, type: 'stale', path });
    const { state, reason, sinceSeconds } = summary;
    if (owed & OWED.state) this.send({ version, type: 'state', path, state, reason, sinceSeconds });
  }

  private send(message: FeedMessage): void {
    this.write(Buffer.from(JSON.stringify(message)));
  }
}
