import { mkdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { causeOf, InputError } from '../../common/errors.js';
import { TABLE_HEADER, tableAnnotation } from '../../probes/table-text.js';
import { nowSeconds } from '../feed/messages.js';
import { Rejection } from '../limits.js';
import {
  NewerFormatError,
  parseCheckpoint,
  type Checkpoint,
  type Journal,
  type Probes,
} from '../paths/checkpoint.js';
import type { WatchedPath } from '../paths/watched-path.js';
import { replaceFile, syncFolderOf } from './durable-files.js';
import {
  appendRows,
  listTables,
  mendTail,
  readHead,
  readRows,
  startTable,
  tableFile,
  type Table,
} from './tables.js';

const CHECKPOINT_FILE = 'path.json';
const INSUFFICIENT_STORAGE = 507;

export interface StoragePolicy {
  rotateBytes: number;
  /** Tables are kept for ever if this is left out. */
  keepSeconds?: number;
  onNotice: (message: string) => void;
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
  /** The window needs the tables from here on, however old they are. */
  private neededFrom = 0;
  private isRestoring = false;

  constructor(
    readonly folder: string,
    private readonly policy: StoragePolicy,
  ) {}

  async readCheckpoint(): Promise<Checkpoint | undefined> {
    const file = join(this.folder, CHECKPOINT_FILE);
    try {
      return parseCheckpoint(await readFile(file, 'utf8'));
    } catch (error) {
      if (error instanceof NewerFormatError) throw new InputError(`${file}: ${error.message}`);
      const isAbsent = (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (!isAbsent) this.policy.onNotice(`${file}: ${causeOf(error)}; a post to the path rebuilds it`);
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
    if (last) await mendTail(last);
    const [windowFrom, upTo] = checkpoint ? [checkpoint.lapsFrom[0], checkpoint.upTo] : [0, 0];
    let isLastSound = false;
    for (const table of tables) isLastSound = await this.replay(table, path, windowFrom, upTo);
    const end = last ? last.start + last.bytes : 0;
    this.position = Math.max(end, upTo);
    this.neededFrom = windowFrom;
    if (last?.bytes && isLastSound) this.current = { ...last, head: await readHead(last) };
  }

  async append({ probes, traits }: Probes): Promise<void> {
    if (this.isRestoring) return;
    const head = tableAnnotation(traits) + TABLE_HEADER;
    await this.writing(async () => {
      if (this.current && (await this.canContinue(this.current, head))) {
        this.position += await appendRows(this.current.file, probes);
        return;
      }
      await this.removeOldTables();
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
    this.neededFrom = checkpoint.lapsFrom[0];
  }

  /** Tells whether the table could be read. */
  private async replay(table: Table, path: WatchedPath, windowFrom: number, upTo: number): Promise<boolean> {
    this.isRestoring = true;
    this.position = Math.max(upTo, table.start);
    try {
      const counted = await readRows(table, windowFrom, upTo);
      if (counted) path.refill(counted.probes);
      const uncounted = await readRows(table, upTo, Infinity);
      if (uncounted) await path.accept(uncounted, table.writtenSeconds);
      const skipped = [counted, uncounted]
        .flatMap((flow) => flow?.warnings ?? [])
        .some(({ code }) => code === 'lines-skipped');
      if (skipped)
        this.policy.onNotice(`${path.name}: the estimate goes without the damaged rows of ${table.file}`);
      return true;
    } catch (error) {
      this.policy.onNotice(`${path.name}: the estimate goes without a damaged table: ${causeOf(error)}`);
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

  private async removeOldTables(): Promise<void> {
    const { keepSeconds } = this.policy;
    if (keepSeconds === undefined) return;
    for (const { file, start, bytes, writtenSeconds } of await listTables(this.folder)) {
      if (start + bytes <= this.neededFrom && writtenSeconds < nowSeconds() - keepSeconds) await rm(file);
    }
  }

  private async writing(write: () => Promise<void>): Promise<void> {
    try {
      await write();
    } catch (error) {
      throw new Rejection(INSUFFICIENT_STORAGE, `${this.folder}: cannot be written: ${causeOf(error)}`);
    }
  }
}
