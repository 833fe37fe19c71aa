import { existsSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import type Libsql from 'libsql';
import { causeOf } from '../../common/errors.js';
import { serveTasks } from '../../runtime/worker-pool.js';
import { wallClockSeconds } from '../clock.js';
import { NewerFormatError } from '../errors.js';
import { HistoryDatabase, type Entries } from './database.js';
import type { HistoryRange, PathHistory } from './range.js';

/** What the daemon asks of its history. With no `file`, the history is held in memory. */
export type HistoryTask = { file: string | undefined } & (
  | { type: 'write'; entries: Entries }
  | { type: 'range'; path: string; range: HistoryRange }
  | { type: 'remove'; path: string }
);

/** `isFinal`: no later task can succeed. `damage`: the file was set aside, and a new one begun. */
export interface HistoryAnswer {
  history?: PathHistory;
  wasRemoved?: boolean;
  failure?: { cause: string; isFinal: boolean };
  damage?: string;
}

/** Long enough for a backup or a query from outside to let go of the file. */
const BUSY_TIMEOUT_MS = 2000;
/** A disk may have been mounted anew. Not at every failure: libsql frees a closed file only when garbage is collected. */
const REOPEN_AFTER_MS = 600_000;

class MissingDriverError extends Error {}

let connection: Libsql.Database | undefined;
let connectedAtMs = 0;
let history: HistoryDatabase | undefined;

/** libsql's own binary is an optional package, which npm may have left out. */
function loadDriver(): typeof Libsql {
  try {
    return createRequire(import.meta.url)('libsql') as typeof Libsql;
  } catch {
    throw new MissingDriverError(
      "libsql's binary is not installed; install queuescope with its optional packages (npm's --include=optional)",
    );
  }
}

function perform(task: HistoryTask): HistoryAnswer {
  if (!connection) {
    connection = new (loadDriver())(task.file ?? ':memory:');
    connectedAtMs = performance.now();
    connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA temp_store = MEMORY`);
  }
  history ??= new HistoryDatabase(connection);
  if (task.type === 'range') return { history: history.range(task.path, task.range, wallClockSeconds()) };
  if (task.type === 'remove') return { wasRemoved: history.remove(task.path) };
  history.write(task.entries, wallClockSeconds());
  return {};
}

function disconnect(): void {
  connection?.close();
  connection = history = undefined;
}

function performOrMend(task: HistoryTask): HistoryAnswer {
  try {
    return perform(task);
  } catch (error) {
    const { file } = task;
    if (!file) throw error;
    const isDamaged = /malformed|not a database/.test(causeOf(error));
    if (isDamaged || !existsSync(file) || performance.now() - connectedAtMs > REOPEN_AFTER_MS) disconnect();
    if (!isDamaged) throw error;
    renameSync(file, `${file}.damaged`);
    rmSync(`${file}-journal`, { force: true });
    return { ...perform(task), damage: `it is damaged, and is now ${file}.damaged; a new history starts` };
  }
}

serveTasks((task: HistoryTask): HistoryAnswer => {
  try {
    return performOrMend(task);
  } catch (error) {
    const isFinal = error instanceof MissingDriverError || error instanceof NewerFormatError;
    return { failure: { cause: causeOf(error), isFinal } };
  }
});
