import { readdir, rm, stat, truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseProbeTable } from '../../ingest/read-trace.js';
import { sliceBatch, type ProbeBatch } from '../../probes/batch.js';
import type { ProbeTraits } from '../../probes/flow.js';
import { TABLE_HEADER, tableAnnotation, tableRows, UNTIMED_CELL } from '../../probes/table-text.js';
import type { Probes } from '../paths/checkpoint.js';
import { syncFolderOf, withFile } from './durable-files.js';

const NAME = /^probes-(\d{15})\.csv$/;
const HEAD_BYTES = 1024;
const TAIL_BYTES = 64 * 1024;
const ROWS_PER_WRITE = 5000;
const TIME = String.raw`-?\d+\.\d{9}`;
/** A row exactly as `tableRows` writes it. Anything else in a stored table is damage. */
const SOUND_ROW = new RegExp(String.raw`^-?\d[\d.e+]*,${TIME},(?:${TIME}|${UNTIMED_CELL})?,\d{1,9}$`);

/** One file of a path's probes. It is named for `start`, the bytes in all the path's files before it. */
export interface Table {
  file: string;
  start: number;
  bytes: number;
  writtenSeconds: number;
}

/** The name of the table that starts at this place in the path's journal. */
export const tableFile = (folder: string, start: number): string =>
  join(folder, `probes-${String(start).padStart(15, '0')}.csv`);

/** The two lines with which a table of such probes starts. */
export const headOf = (traits: ProbeTraits): string => tableAnnotation(traits) + TABLE_HEADER;

/** Oldest first. */
export async function listTables(folder: string): Promise<Table[]> {
  const tables = [];
  for (const name of (await readdir(folder)).sort()) {
    const start = NAME.exec(name)?.[1];
    if (start === undefined) continue;
    const file = join(folder, name);
    // The operator may move a table away at any moment.
    const stats = await stat(file).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
    });
    if (stats)
      tables.push({ file, start: Number(start), bytes: stats.size, writtenSeconds: stats.mtimeMs / 1000 });
  }
  return tables;
}

function readText({ file }: Table, from: number, to: number): Promise<string> {
  return withFile(file, 'r', async (handle) => {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(to - from), 0, to - from, from);
    return buffer.toString('latin1', 0, bytesRead);
  });
}

/** The annotation and the header; undefined if they are damaged. */
export async function readHead(table: Table): Promise<string | undefined> {
  const head = /^# queuescope-probes .*\n.*\n/.exec(await readText(table, 0, HEAD_BYTES))?.[0];
  try {
    return head?.endsWith(TABLE_HEADER) && parseProbeTable(Buffer.from(head), table.file) ? head : undefined;
  } catch {
    return undefined;
  }
}

/** The sound rows of a part of a table, and how many lines there were not. */
export interface StoredRows extends Probes {
  damagedLines: number;
}

/** The rows that end between two places in the path's journal, read under `head`; undefined if there are none. */
export async function readRows(
  table: Table,
  head: string,
  from: number,
  to: number,
): Promise<StoredRows | undefined> {
  const [first, last] = [Math.max(0, from - table.start), Math.min(table.bytes, to - table.start)];
  if (first >= last) return undefined;
  // Damage that added or took bytes puts the places in mid-line.
  const margin = Math.min(first, HEAD_BYTES);
  const text = await readText(table, first - margin, last);
  const lines = text.slice(margin && text.lastIndexOf('\n', margin - 1) + 1).split('\n');
  if (last < table.bytes || lines.at(-1) === '') lines.pop();
  const rows = lines.filter((line) => SOUND_ROW.test(line));
  const headLines =
    first === 0 ? lines.slice(0, 2).filter((line) => head.split('\n').includes(line)).length : 0;
  const { probes, traits } = parseProbeTable(
    Buffer.from(`${head}${rows.join('\n')}\n`, 'latin1'),
    table.file,
  );
  return { probes, traits, damagedLines: lines.length - rows.length - headLines };
}

/**
 * Cuts off a last line that a crash left unfinished, and returns its size in bytes. It was never acknowledged,
 * so its sender still has it.
 */
export async function mendTail(table: Table): Promise<number> {
  const tailStart = Math.max(0, table.bytes - TAIL_BYTES);
  const wholeBytes = tailStart + (await readText(table, tailStart, table.bytes)).lastIndexOf('\n') + 1;
  const tornBytes = table.bytes - wholeBytes;
  if (tornBytes > 0) await truncate(table.file, wholeBytes);
  table.bytes = wholeBytes;
  if (wholeBytes < HEAD_BYTES && !/^-?\d/m.test(await readText(table, 0, wholeBytes))) {
    await rm(table.file);
    table.bytes = 0;
  }
  return tornBytes;
}

/**
 * Writes all the rows to the disk itself, after the file's first `size` bytes, or none of them. Returns their size.
 * The file is not opened for appending, as Windows could then not cut it back.
 */
export function appendRows(file: string, size: number, probes: ProbeBatch): Promise<number> {
  return withFile(file, 'r+', async (handle) => {
    let end = size;
    try {
      for (let at = 0; at < probes.length; at += ROWS_PER_WRITE) {
        let rows = Buffer.from(tableRows(sliceBatch(probes, at, at + ROWS_PER_WRITE)), 'latin1');
        while (rows.length > 0) {
          const { bytesWritten } = await handle.write(rows, 0, rows.length, end);
          rows = rows.subarray(bytesWritten);
          end += bytesWritten;
        }
      }
      await handle.datasync();
      return end - size;
    } catch (error) {
      await handle.truncate(size);
      throw error;
    }
  });
}

/** As `appendRows`, to a new file. */
export async function startTable(file: string, head: string, probes: ProbeBatch): Promise<number> {
  try {
    await writeFile(file, head);
    const bytes = await appendRows(file, head.length, probes);
    await syncFolderOf(file);
    return head.length + bytes;
  } catch (error) {
    await rm(file, { force: true });
    throw error;
  }
}
