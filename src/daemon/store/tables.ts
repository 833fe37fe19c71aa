import { readdir, rm, stat, truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseProbeTable } from '../../ingest/read-trace.js';
import { sliceBatch, type ProbeBatch } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { TABLE_HEADER, tableRows } from '../../probes/table-text.js';
import { syncFolderOf, withFile } from './durable-files.js';

const NAME = /^probes-(\d{15})\.csv$/;
const HEAD_BYTES = 1024;
const TAIL_BYTES = 64 * 1024;
const ROWS_PER_WRITE = 5000;

/** One file of a path's probes. It is named for `start`, the bytes in all the path's files before it. */
export interface Table {
  file: string;
  start: number;
  bytes: number;
  writtenSeconds: number;
}

export const tableFile = (folder: string, start: number): string =>
  join(folder, `probes-${String(start).padStart(15, '0')}.csv`);

/** Oldest first. */
export async function listTables(folder: string): Promise<Table[]> {
  const tables = [];
  for (const name of (await readdir(folder)).sort()) {
    const start = NAME.exec(name)?.[1];
    if (start === undefined) continue;
    const file = join(folder, name);
    const { size, mtimeMs } = await stat(file);
    tables.push({ file, start: Number(start), bytes: size, writtenSeconds: mtimeMs / 1000 });
  }
  return tables;
}

function readBytes({ file }: Table, from: number, to: number): Promise<Buffer> {
  return withFile(file, 'r', async (handle) => {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(to - from), 0, to - from, from);
    return buffer.subarray(0, bytesRead);
  });
}

/** The annotation and the header; empty if they are not whole. */
export async function readHead(table: Table): Promise<string> {
  const text = (await readBytes(table, 0, HEAD_BYTES)).toString('latin1');
  const at = text.indexOf(TABLE_HEADER);
  return at < 0 ? '' : text.slice(0, at + TABLE_HEADER.length);
}

/** The table's rows between two places in the path's journal; undefined if it has none there. */
export async function readRows(table: Table, from: number, to: number): Promise<ProbeFlow | undefined> {
  const [first, last] = [Math.max(0, from - table.start), Math.min(table.bytes, to - table.start)];
  if (first >= last) return undefined;
  const head = Buffer.from(first > 0 ? await readHead(table) : '');
  return parseProbeTable(Buffer.concat([head, await readBytes(table, first, last)]), table.file);
}

/** Cuts off a last line that a crash left unfinished. It was never acknowledged, so its sender still has it. */
export async function mendTail(table: Table): Promise<void> {
  const tailStart = Math.max(0, table.bytes - TAIL_BYTES);
  const wholeBytes = tailStart + (await readBytes(table, tailStart, table.bytes)).lastIndexOf('\n') + 1;
  if (wholeBytes < table.bytes) await truncate(table.file, wholeBytes);
  table.bytes = wholeBytes;
  if (wholeBytes < HEAD_BYTES && !(await readHead(table))) {
    await rm(table.file);
    table.bytes = 0;
  }
}

/** Writes all the rows to the disk itself, or none of them, and returns their size in bytes. */
export function appendRows(file: string, probes: ProbeBatch): Promise<number> {
  return withFile(file, 'a', async (handle) => {
    const { size } = await handle.stat();
    let bytes = 0;
    try {
      for (let at = 0; at < probes.length; at += ROWS_PER_WRITE) {
        const rows = tableRows(sliceBatch(probes, at, at + ROWS_PER_WRITE));
        await handle.writeFile(rows);
        bytes += rows.length;
      }
      await handle.datasync();
      return bytes;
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
    const bytes = await appendRows(file, probes);
    await syncFolderOf(file);
    return head.length + bytes;
  } catch (error) {
    await rm(file, { force: true });
    throw error;
  }
}
