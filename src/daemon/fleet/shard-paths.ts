import type { JsMsg } from '@nats-io/jetstream';
import { parseProbeTable } from '../../ingest/read-trace.js';
import { wallClockSeconds } from '../clock.js';
import { faultOfPathName } from '../path-name.js';
import { parseCheckpoint, type Checkpoint } from '../paths/checkpoint.js';
import type { WatchedPath } from '../paths/watched-path.js';
import { parseOwnTable } from '../own-table.js';
import { Turns } from '../turns.js';
import { followStream, readStream, type Following } from './follow-stream.js';
import type { Member } from './member.js';
import { parseEstimateRecord } from './records.js';
import { blankCheckpoint, StreamJournal } from './stream-journal.js';

/** A path that is silent for this long ends no lap, and gets its checkpoint from the clock. */
const SILENCE_SECONDS = 10;

interface Entry {
  journal: StreamJournal;
  /** Of a path that is not watched, because it was deleted or there is no room for it. */
  idle?: Checkpoint;
}

/** Feeds one shard's paths from the stream of probes, and keeps their checkpoints in the broker. */
export class ShardPaths {
  private readonly entries = new Map<string, Entry>();
  private readonly turns = new Turns();
  private following: Following | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isStopping = false;

  constructor(private readonly member: Member) {
    member.own.board.on('change', (name, change) => {
      if (change === 'removed' && !this.entries.get(name)?.idle) this.entries.delete(name);
    });
  }

  /** Takes up the stored checkpoints, the latest first, and shows the stored estimates. */
  async restore(maxPaths: number): Promise<void> {
    const { shard, own } = this.member;
    const checkpoints = new Map<string, Checkpoint>();
    await readStream(this.member, 'checkpoints', shard, (name, message) => {
      checkpoints.set(name, parseCheckpoint(message.string()));
    });
    let room = maxPaths;
    for (const [name, checkpoint] of [...checkpoints].sort(
      ([, a], [, b]) => b.heardSeconds - a.heardSeconds,
    )) {
      const entry = this.entryOf(checkpoint);
      this.entries.set(name, entry);
      if (checkpoint.totals.sent > 0 && room-- > 0) this.watch(name, entry);
    }
    await readStream(this.member, 'estimates', shard, (name, message) => {
      const record = parseEstimateRecord(message.data);
      const { totals, heardSeconds = 0 } = checkpoints.get(name) ?? {};
      // A crash can cut a deletion short after its first step.
      if (record.type === 'estimate' && (totals?.sent !== 0 || record.heardSeconds > heardSeconds))
        own.board.post(record);
    });
  }

  /** Resolves once the windows are rebuilt: half of one would give an estimate older than the stored one. */
  async start(): Promise<void> {
    const { shard, own } = this.member;
    this.following = followStream(this.member, 'probes', shard, (name, message) =>
      this.turns.run(name, () => this.take(name, message)),
    );
    await this.following.caughtUp;
    if (this.isStopping) return;
    own.watcher.startTicking();
    this.timer = setInterval(() => {
      const silentSince = wallClockSeconds() - SILENCE_SECONDS;
      for (const path of own.watcher.paths()) if (path.heardSeconds < silentSince) void path.saveCheckpoint();
    }, 1000 * SILENCE_SECONDS);
  }

  /** Stores every watched path's checkpoint, changed or not. */
  saveAll(): void {
    for (const path of this.member.own.watcher.paths()) void path.saveCheckpoint(true);
  }

  /** Stores the checkpoints of the paths that are not watched, for a stream that has lost them. */
  saveIdle(): void {
    for (const { idle } of this.entries.values()) if (idle) void this.store(idle);
  }

  /**
   * Tells whether there was such a path. Its probes stay in the stream until they expire, behind a checkpoint that
   * passes over them, so the other paths' consumers are never disturbed by a purge.
   */
  remove(name: string): Promise<boolean> {
    const { broker, own } = this.member;
    return this.turns.run(name, async () => {
      const last = await broker.session.lastOf('probes', name);
      const [upTo, heardSeconds] = last ? [last.seq + 1, last.time.getTime() / 1000] : [0, 0];
      const entry = this.entries.get(name);
      const wasRemoved = entry?.idle?.totals.sent === 0 && entry.idle.upTo >= upTo;
      if (!entry && !last) return own.forget(name);
      if (entry) entry.journal.isClosed = true;
      const blank = blankCheckpoint(name, upTo, heardSeconds);
      this.entries.set(name, this.entryOf(blank));
      const [isStored, wasKnown] = await Promise.all([this.store(blank), own.forget(name)]);
      if (!isStored) throw new Error('it has not stored the deletion yet');
      return wasKnown || !wasRemoved;
    });
  }

  /** Stops reading, and leaves the last estimates and checkpoints with the writer. */
  async stop(): Promise<void> {
    const { watcher } = this.member.own;
    this.isStopping = true;
    clearInterval(this.timer);
    if (this.following) await this.following.stop();
    if (!this.timer) return;
    await watcher.publishAll();
    await Promise.all(watcher.paths().map((path) => path.saveCheckpoint()));
  }

  private store(checkpoint: Checkpoint): Promise<boolean> {
    return this.member.writer.put('checkpoints', checkpoint.path, JSON.stringify(checkpoint));
  }

  private entryOf(idle?: Checkpoint): Entry {
    return { journal: new StreamJournal((checkpoint) => void this.store(checkpoint), idle), idle };
  }

  private watch(name: string, entry: Entry): WatchedPath {
    const path = this.member.own.watcher.add(name, entry.journal, entry.idle);
    this.entries.set(name, { journal: entry.journal });
    return path;
  }

  private async take(name: string, message: JsMsg): Promise<void> {
    const fault = faultOfPathName(name);
    if (fault) throw new Error(fault);
    const entry = this.entries.get(name) ?? this.entryOf();
    const arrivedSeconds = message.time.getTime() / 1000;
    const standing = entry.journal.standingOf(message.seq, arrivedSeconds);
    if (standing === 'past') return;
    const table = Buffer.from(message.data);
    const flow = parseOwnTable(table, name) ?? parseProbeTable(table, 'its table');
    const path = this.member.own.watcher.get(name) ?? this.watch(name, entry);
    if (standing === 'counted') return path.refill(flow.probes);
    entry.journal.moveTo(message.seq);
    await path.accept(flow, arrivedSeconds);
  }
}
