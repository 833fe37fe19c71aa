import { randomBytes } from 'node:crypto';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { causeOf } from '../../common/errors.js';
import { StorageError } from '../errors.js';
import type { OwnPaths } from '../own-paths.js';
import { repeat, type Turns } from '../turns.js';
import { withFile } from './durable-files.js';
import type { StateDirectory } from './state-directory.js';

const CHECK_EVERY_MS = 1000;
const PRUNE_EVERY_MS = 60_000;
/** One block: enough to find a disk that is full or read-only. */
const TRIAL_BYTES = 4096;
const MAX_TRIAL_BYTES = 2 ** 20;
/** Of a stored probe whose times count from 1970. */
const BYTES_PER_ROW = 56;
/** Syncs that are under way together share the disk's journal commits. */
const SAVES_AT_ONCE = 16;

async function tryWriting(folder: string, bytes: number): Promise<void> {
  const file = join(folder, 'write-check');
  try {
    await withFile(file, 'w', async (handle) => {
      // Zeros would take no room on a disk that compresses.
      await handle.writeFile(randomBytes(bytes));
      await handle.datasync();
    });
  } catch (error) {
    throw new StorageError(`${folder}: cannot be written: ${causeOf(error)}`);
  } finally {
    await rm(file, { force: true }).catch(() => undefined);
  }
}

/**
 * Does on a timer what no post can be relied on for: finds out whether the disk takes writes, stores what
 * silent paths remember, and deletes old tables.
 */
export class Housekeeper {
  /** The paths whose last post could not be stored, with its size. */
  private readonly failed = new Map<string, { bytes: number; atMs: number }>();
  private hasJustStored = false;
  private prunedAtMs = -Infinity;
  private stopRounds: (() => Promise<void>) | undefined;

  constructor(
    private readonly state: StateDirectory,
    private readonly own: OwnPaths,
    private readonly turns: Turns,
  ) {}

  async start(): Promise<void> {
    await this.makeRound();
    this.stopRounds = repeat(CHECK_EVERY_MS, () => this.makeRound());
  }

  noteStored(path: string): void {
    this.hasJustStored = true;
    this.noteRemoved(path);
  }

  noteRemoved(path: string): void {
    this.own.board.noteTrouble(path, 'storage', null);
    if (!this.failed.delete(path)) return;
    if (this.failed.size === 0) this.own.faults.clear('storage', 'posts are stored again', 'posts');
  }

  noteFailure(path: string, { message }: StorageError, probes: number): void {
    const { faults, board } = this.own;
    // A full disk fails every path, and one line in the log will do.
    if (this.failed.size === 0)
      faults.raise('storage', `${message}; posts are refused until they can be stored`, 'posts');
    else faults.counts.storage++;
    const bytes = Math.min(Math.max(BYTES_PER_ROW * probes, TRIAL_BYTES), MAX_TRIAL_BYTES);
    this.failed.set(path, { bytes, atMs: performance.now() });
    board.noteTrouble(path, 'storage', message);
  }

  async close(): Promise<void> {
    await this.stopRounds?.();
    await this.saveCheckpoints(this.own.watcher.paths());
  }

  private async makeRound(): Promise<void> {
    const { keepSeconds } = this.state.policy;
    const isInTrouble = this.own.faults.current().some(({ part }) => part === 'storage');
    const pauseMs = isInTrouble ? 0 : Math.min(PRUNE_EVERY_MS, (1000 * (keepSeconds ?? Infinity)) / 4);
    if (performance.now() - this.prunedAtMs >= pauseMs) {
      this.prunedAtMs = performance.now();
      // Not at the start, which would wait for a sync of every path.
      if (this.stopRounds && !isInTrouble)
        await this.saveCheckpoints(this.own.board.summaries().filter(({ stale }) => stale));
      if (keepSeconds !== undefined)
        await this.watching('pruning', 'old tables are deleted again', () => this.prune());
    }
    const { directory } = this.state;
    if (!this.hasJustStored || isInTrouble)
      await this.watching('disk', `${directory}: can be written again`, () =>
        tryWriting(directory, TRIAL_BYTES),
      );
    this.hasJustStored = false;
    for (const [path, { bytes, atMs }] of this.failed) {
      if (performance.now() - atMs >= CHECK_EVERY_MS) await this.retry(path, bytes).catch(() => undefined);
    }
  }

  /** Keeps a fault open for as long as `task` fails. */
  private async watching(key: string, news: string, task: () => Promise<void>): Promise<void> {
    try {
      await task();
      this.own.faults.clear('storage', news, key);
    } catch (error) {
      this.own.faults.raise('storage', causeOf(error), key);
    }
  }

  private async prune(): Promise<void> {
    for (const { path, folder } of await this.state.stored(true))
      await this.turns.run(path, () => folder.prune());
  }

  /** Its sender may have given up, so the daemon tries a write of the same size itself. A lost folder is made again. */
  private retry(path: string, bytes: number): Promise<void> {
    return this.turns.run(path, async () => {
      if (!this.failed.has(path)) return;
      const watched = this.own.watcher.get(path);
      const folder = watched ? this.state.folderOf(path) : this.state.directory;
      if (watched) await mkdir(folder).catch(() => undefined);
      await tryWriting(folder, bytes);
      await watched?.saveCheckpoint(true);
      this.noteRemoved(path);
    });
  }

  private async saveCheckpoints(paths: { name: string }[]): Promise<void> {
    for (let at = 0; at < paths.length; at += SAVES_AT_ONCE)
      await Promise.all(paths.slice(at, at + SAVES_AT_ONCE).map(({ name }) => this.saveCheckpoint(name)));
  }

  private saveCheckpoint(path: string): Promise<void> {
    return this.turns.run(path, async () => {
      try {
        await this.own.watcher.get(path)?.saveCheckpoint();
      } catch (error) {
        this.noteFailure(path, error as StorageError, 0);
      }
    });
  }
}
