import type { Writable } from 'node:stream';
import type { Board, Change } from './board.js';
import { FEED_VERSION, type FeedMessage } from './messages.js';

/** About as much as a reader that has stopped can hold up, and most of it is shared with other readers. */
const MAX_UNSENT_BYTES = 64 * 1024;

/**
 * What one reader is owed. It notes paths and not messages, and writes only while the stream keeps up,
 * so a slow reader skips to each path's newest estimate.
 */
export class Outbox {
  private readonly changes = new Map<string, Change>();
  private readonly histories = new Set<string>();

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
    // An estimate that is yet to be sent will itself say that it is stale.
    if (change === 'estimate' || !this.changes.has(path)) this.changes.set(path, change);
  }

  oweHistory(path: string): void {
    this.histories.add(path);
  }

  forgetChanges(): void {
    this.changes.clear();
  }

  /** For messages that a slow reader can do without. */
  offer(message: FeedMessage): void {
    if (this.hasRoom) this.write(Buffer.from(JSON.stringify(message)));
  }

  flush(): void {
    if (this.changes.size + this.histories.size === 0) return;
    this.stream.cork();
    for (const path of this.histories) {
      if (!this.hasRoom) break;
      this.histories.delete(path);
      this.offer({ version: FEED_VERSION, type: 'history', path, points: this.board.history(path) });
    }
    for (const [path, change] of this.changes) {
      if (!this.hasRoom) break;
      this.changes.delete(path);
      const json = change === 'estimate' && this.board.encoded(path);
      if (json) this.write(json);
      else this.offer({ version: FEED_VERSION, type: 'stale', path });
    }
    this.stream.uncork();
    // A write that the system takes whole may raise no 'drain'.
    if (this.hasRoom && this.changes.size + this.histories.size > 0) setImmediate(() => this.flush());
  }
}
