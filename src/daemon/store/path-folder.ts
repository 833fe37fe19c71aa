import { mkdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { causeOf, InputError } from '../../common/errors.js';
import { PLAIN_TRAITS } from '../../probes/flow.js';
import { wallClockSeconds } from '../clock.js';
import { NewerFormatError, StorageError } from '../errors.js';
import { parseCheckpoint, type Checkpoint, type Journal, type Probes } from '../paths/checkpoint.js';
import type { WatchedPath } from '../paths/watched-path.js';
import { replaceFile, syncFolderOf } from './durable-files.js';
import {
  appendRows,
  headOf,
  listTables,
  mendTail,
  readHead,
  readRows,
  startTable,
  tableFile,
  type Table,
} from './tables.js';

const CHECKPOINT_FILE = 'path.json';
/** A path keeps its last window through a silence this long, however short `--keep` is. */
const WINDOW_KEPT_SECONDS = 86_400;

/** How probes are kept. */
export interface StoragePolicy {
  rotateBytes: number;
  /** Tables are kept for ever if this is left out. */
  keepSeconds?: number;
  /** Told of each damaged file, with the number of lines lost if that is known. */
  onDamage: (message: string, count?: number) => void;
}

interface OpenTable {
  file: string;
  start: number;
  head: string;
}

/** One path's journal on disk: its probe tables, and its checkpoint. */
export class PathFolder implements Journal {
  position = 0;
  private current: OpenTable | undefined;
  private isRestoring = false;

  constructor(
    readonly folder: string,
    private readonly policy: StoragePolicy,
  ) {}

  /** Undefined if there is none, or if it is damaged, which is told unless `isQuiet`. */
  async readCheckpoint(isQuiet = false): Promise<Checkpoint | undefined> {
    const file = join(this.folder, CHECKPOINT_FILE);
    try {
      return parseCheckpoint(await readFile(file, 'utf8'));
    } catch (error) {
      if (error instanceof NewerFormatError) throw new InputError(`${file}: ${error.message}`);
      const isAbsent = (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (!isAbsent && !isQuiet)
        this.policy.onDamage(`${file}: ${causeOf(error)}; a post to the path rebuilds it`);
      return undefined;
    }
  }

  /** Gives a path that was made from `checkpoint` its window, and the probes that were stored after it. */
  async restore(path: WatchedPath, checkpoint: Checkpoint | undefined): Promise<void> {
    await this.writing(async () => {
      if (await mkdir(this.folder, { recursive: true })) await syncFolderOf(this.folder);
    });
    const tables = await listTables(this.folder);
    const last = tables.at(-1);
    const tornBytes = last ? await mendTail(last) : 0;
    if (tornBytes > 0)
      this.policy.onDamage(
        `${path.name}: ${last?.file}: its unfinished last line of ${tornBytes} bytes was cut off`,
      );
    const upTo = checkpoint?.upTo ?? 0;
    let isLastSound = false;
    for (const [index, table] of tables.entries()) {
      const missingBytes = (tables[index + 1]?.start ?? upTo) - table.start - table.bytes;
      if (missingBytes > 0 && table.start + table.bytes + missingBytes > (checkpoint?.lapsFrom[0] ?? 0))
        this.policy.onDamage(
          `${path.name}: ${table.file}: ${missingBytes} bytes are missing at or after its end`,
        );
      isLastSound = await this.replay(table, path, checkpoint);
    }
    this.position = Math.max(last ? last.start + last.bytes : 0, upTo);
    if (last?.bytes && isLastSound) this.current = { ...last, head: (await readHead(last)) ?? '' };
  }

  async append({ probes, traits }: Probes): Promise<void> {
    if (this.isRestoring) return;
    const head = headOf(traits);
    await this.writing(async () => {
      if (this.current && (await this.canContinue(this.current, head))) {
        this.position += await appendRows(this.current.file, this.position - this.current.start, probes);
        return;
      }
      await this.prune();
      const table = { file: tableFile(this.folder, this.position), start: this.position, head };
      this.position += await startTable(table.file, head, probes);
      this.current = table;
    });
  }

  async save(checkpoint: Checkpoint): Promise<void> {
    if (this.isRestoring) return;
    await this.writing(() =>
      replaceFile(join(this.folder, CHECKPOINT_FILE), `${JSON.stringify(checkpoint)}\n`),
    );
  }

  /** Deletes the tables that are older than `--keep`, but none that a restart would need. */
  async prune(): Promise<void> {
    const { keepSeconds } = this.policy;
    if (keepSeconds === undefined) return;
    const checkpoint = await this.readCheckpoint(true);
    if (!checkpoint) return;
    const tables = await listTables(this.folder);
    const heardSeconds = Math.max(checkpoint.heardSeconds, tables.at(-1)?.writtenSeconds ?? 0);
    const isWindowKept = wallClockSeconds() - heardSeconds < Math.max(keepSeconds, WINDOW_KEPT_SECONDS);
    const neededFrom = isWindowKept ? checkpoint.lapsFrom[0] : checkpoint.upTo;
    for (const { file, start, bytes, writtenSeconds } of tables) {
      if (start + bytes <= neededFrom && writtenSeconds < wallClockSeconds() - keepSeconds)
        await rm(file, { force: true });
    }
  }

  /** Tells whether the table is whole, as far as it was read. */
  private async replay(
    table: Table,
    path: WatchedPath,
    checkpoint: Checkpoint | undefined,
  ): Promise<boolean> {
    const [windowFrom, upTo] = checkpoint ? [checkpoint.lapsFrom[0], checkpoint.upTo] : [0, 0];
    if (table.bytes === 0 || table.start + table.bytes <= windowFrom) return false;
    this.isRestoring = true;
    this.position = Math.max(upTo, table.start);
    try {
      const ownHead = await readHead(table);
      const head = ownHead ?? headOf(checkpoint?.traits ?? PLAIN_TRAITS);
      const counted = await readRows(table, head, windowFrom, upTo);
      if (counted) path.refill(counted.probes);
      const uncounted = await readRows(table, head, upTo, Infinity);
      if (uncounted) await path.accept(uncounted, Math.max(table.writtenSeconds, path.heardSeconds));
      const lines = Math.max((counted?.damagedLines ?? 0) + (uncounted?.damagedLines ?? 0), ownHead ? 0 : 1);
      if (lines > 0) {
        const count = lines === 1 ? '1 damaged line' : `${lines} damaged lines`;
        this.policy.onDamage(`${path.name}: the estimate goes without ${count} of ${table.file}`, lines);
      }
      return lines === 0;
    } catch (error) {
      this.policy.onDamage(
        `${path.name}: the estimate goes without the damaged ${table.file}: ${causeOf(error)}`,
      );
      return false;
    } finally {
      this.isRestoring = false;
    }
  }

  /** Not if the table is full, holds probes of other traits, or was moved or changed by someone else. */
  private async canContinue(table: OpenTable, head: string): Promise<boolean> {
    const bytes = this.position - table.start;
    if (table.head !== head || bytes >= this.policy.rotateBytes) return false;
    return (await stat(table.file).catch(() => undefined))?.size === bytes;
  }

  private async writing(write: () => Promise<void>): Promise<void> {
    try {
      await write();
    } catch (error) {
      throw new StorageError(`${this.folder}: cannot be written: ${causeOf(error)}`);
    }
  }
}
