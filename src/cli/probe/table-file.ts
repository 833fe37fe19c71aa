import { closeSync, fstatSync, openSync, writeFileSync } from 'node:fs';
import { causeOf, InputError, UsageError } from '../../common/errors.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { TABLE_HEADER, tableAnnotation, tableRows } from '../../probes/table-text.js';

/** A probe table that grows as probes come. What the file held before stays until there is a first row. */
export class TableFile {
  private file: number;
  private hasHeader = false;

  constructor(private readonly path: string) {
    if (path === '-') throw new UsageError('--save needs a file, since the result goes to standard output');
    this.file = this.attempt(() => openSync(path, 'a'));
  }

  append({ probes, traits }: ProbeFlow): void {
    if (probes.length === 0) return;
    this.attempt(() => {
      if (!this.hasHeader && fstatSync(this.file).isFile()) this.startAfresh();
      const head = this.hasHeader ? '' : tableAnnotation(traits) + TABLE_HEADER;
      writeFileSync(this.file, head + tableRows(probes));
    });
    this.hasHeader = true;
  }

  close(): void {
    closeSync(this.file);
  }

  /** Windows does not truncate a file that is open for appending, so it is opened again. */
  private startAfresh(): void {
    const appending = this.file;
    this.file = openSync(this.path, 'w');
    closeSync(appending);
  }

  private attempt<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw new InputError(`${this.path}: cannot be written: ${causeOf(error)}`);
    }
  }
}
