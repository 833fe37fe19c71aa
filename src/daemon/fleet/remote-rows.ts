import type { EstimateMessage, PathSummary } from '../feed/messages.js';
import { factsOf } from '../feed/summary.js';
import { followStream, type Following } from './follow-stream.js';
import type { Member } from './member.js';
import type { Peers } from './peers.js';
import { parseSummaryRecord } from './records.js';
import { ownerOf, partitionOf, WHOLE_FLEET } from './subjects.js';

/** Keeps the other shards' paths on the board, each as its summary. */
export class RemoteRows {
  /** This shard's paths that the stream listed at the start. */
  readonly ownAtStart = new Set<string>();
  private readonly rows = new Map<string, { partition: number; isStale: boolean }>();
  private following: Following | undefined;
  private isStarting = true;

  constructor(
    private readonly member: Member,
    private readonly peers: Peers,
  ) {
    // In a large fleet a summary can be older than --stale-after while its path is fine.
    member.own.board.isVouchedFor = (path) => {
      const row = this.rows.get(path);
      return row !== undefined && !row.isStale && peers.isVouchedFor(row.partition);
    };
  }

  /** Whether another shard lists the path. */
  has(path: string): boolean {
    return this.rows.has(path);
  }

  /** Resolves once the list is whole. */
  async start(): Promise<void> {
    this.following = followStream(this.member, 'summaries', WHOLE_FLEET, (path, message) => {
      const record = parseSummaryRecord(message.data);
      this.take(path, record.type === 'summary' ? record.summary : undefined);
    });
    await this.following.caughtUp;
    this.isStarting = false;
  }

  async stop(): Promise<void> {
    await this.following?.stop();
  }

  private take(path: string, summary: PathSummary | undefined): void {
    const { shard, own } = this.member;
    const partition = partitionOf(path);
    this.peers.noteSummaryIn(partition);
    if (ownerOf(partition, shard.count).index === shard.index) {
      if (summary && this.isStarting) this.ownAtStart.add(path);
    } else if (summary) {
      this.rows.set(path, { partition, isStale: summary.stale });
      own.board.postSummary(withNewerFigures(summary, own.board.latest(path)));
    } else {
      this.rows.delete(path);
      own.board.remove(path);
    }
  }
}

/** An estimate that a client wanted can overtake its summary. */
function withNewerFigures(summary: PathSummary, estimate: EstimateMessage | undefined): PathSummary {
  const isOvertaken = estimate && estimate.tickSeconds > summary.latest.tickSeconds;
  return isOvertaken ? { ...summary, ...factsOf(estimate) } : summary;
}
