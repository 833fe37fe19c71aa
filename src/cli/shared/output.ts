import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { causeOf, InputError } from '../../common/errors.js';
import { printable } from '../../report/text-table.js';

const PROGRESS_EVERY_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

/** Writes to stdout, and waits while a slow reader catches up. */
export async function print(data: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(data)) await once(process.stdout, 'drain');
}

/** Writes the value to stdout, indented, with a final newline. */
export function printJson(value: unknown): Promise<void> {
  return print(`${JSON.stringify(value, null, 2)}\n`);
}

/** One line on stderr. */
export function tell(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ''}queuescope: ${printable(message)}\n`);
}

/** Writes or replaces a file. Throws `InputError` with its name and the cause. */
export async function saveFile(path: string, content: string): Promise<void> {
  try {
    await writeFile(path, content);
  } catch (error) {
    throw new InputError(`${path}: cannot be written: ${causeOf(error)}`);
  }
}

/** A line on a terminal that rewrites itself. It stays silent in a pipe, and for work that ends quickly. */
export class ProgressLine {
  private shownAtMs = performance.now();

  show(text: string): void {
    if (!process.stderr.isTTY || performance.now() - this.shownAtMs < PROGRESS_EVERY_MS) return;
    this.shownAtMs = performance.now();
    process.stderr.write(CLEAR_LINE + printable(text).slice(0, (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}
