import { InputError } from '../../../common/errors.js';
import type { Warning } from '../../../common/warning.js';

/** Turns chunks cut anywhere into whole records. Only a record that straddles two chunks is copied. */
export abstract class RecordStream {
  /** Set by `readRecords`: how many bytes it must have, from where it stopped, to get further. */
  protected neededBytes = 0;
  private consumedBytes = 0;
  private partial = Buffer.alloc(0);
  private partialBytes = 0;

  constructor(protected readonly fileName: string) {}

  /** Reads every whole record in `view`, and returns how many bytes they took. */
  protected abstract readRecords(view: DataView): number;

  write(chunk: Buffer): void {
    let rest = chunk;
    while (this.partialBytes > 0 && rest.length > 0) {
      const taken = rest.subarray(0, this.neededBytes - this.partialBytes);
      rest = rest.subarray(taken.length);
      this.keep(taken);
      if (this.partialBytes < this.neededBytes) return;
      this.partialBytes -= this.read(this.partial.subarray(0, this.partialBytes));
    }
    if (rest.length > 0) this.keep(rest.subarray(this.read(rest)));
  }

  end(): Warning[] {
    if (this.consumedBytes === 0) throw this.damage(0, 'the file ends within its header');
    if (this.partialBytes === 0) return [];
    const message = `${this.fileName} stops within the record at byte ${this.consumedBytes}; the packets before it were read.`;
    return [{ code: 'cut-off', message }];
  }

  /** `at` counts from the start of the view that is being read. */
  protected damage(at: number, cause: string): InputError {
    return new InputError(`${this.fileName}: byte ${this.consumedBytes + at}: ${cause}`);
  }

  private read(bytes: Buffer): number {
    const used = this.readRecords(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
    this.consumedBytes += used;
    return used;
  }

  /** Grows with the bytes that come, never with a length that the file claims. */
  private keep(bytes: Buffer): void {
    const total = this.partialBytes + bytes.length;
    if (total > this.partial.length) this.partial = Buffer.concat([this.partial], 2 * total);
    this.partial.set(bytes, this.partialBytes);
    this.partialBytes = total;
  }
}
