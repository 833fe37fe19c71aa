import { open, stat } from 'node:fs/promises';
import { causeOf, InputError } from '../common/errors.js';
import type { Trace } from './format.js';
import { packingOf, unpackAll, type PackingName } from './packed/packings.js';
import type { TraceInput } from './trace-input.js';

const READ_BYTES = 1024 * 1024;

/** The bytes of one input, unpacked if they are compressed. */
export class ByteSource {
  readonly name: string;
  /** Of the input as it is stored, so packed if it is compressed. */
  bytesRead = 0;
  totalBytes: number | null = null;
  /** Known once the first chunk has been read. */
  packing: PackingName | undefined;
  /** Whether the packed data stopped before its end. */
  isCutOff = false;

  /** `allowedPackings` lets a server refuse those that take much memory to unpack. */
  constructor(
    private readonly input: TraceInput,
    streamName = 'input',
    private readonly allowedPackings?: readonly PackingName[],
  ) {
    this.name = input === '-' ? 'standard input' : typeof input === 'string' ? input : streamName;
  }

  /** Finds `totalBytes`, and so a missing file, before any reading. */
  async measure(): Promise<void> {
    const { input } = this;
    if (input instanceof Uint8Array) this.totalBytes = input.length;
    if (typeof input !== 'string' || input === '-') return;
    const stats = await stat(input).catch((error: unknown) => this.fail(error));
    if (stats.isFile()) this.totalBytes = stats.size;
  }

  /** Each chunk is valid until the next is asked for. */
  async *chunks(): AsyncGenerator<Buffer, void> {
    await this.measure();
    const stored = this.storedChunks();
    try {
      let head: Buffer = Buffer.alloc(0);
      while (packingOf(head) === 'undecided') {
        const next = await stored.next();
        if (next.done) break;
        const isEnough = head.length === 0 && packingOf(next.value) !== 'undecided';
        head = isEnough ? next.value : Buffer.concat([head, next.value]);
      }
      const all = prepended(head, stored);
      const packing = packingOf(head);
      if (!packing || packing === 'undecided') return yield* all;
      if (this.allowedPackings?.includes(packing.name) === false) {
        const allowed = this.allowedPackings.join(' or ');
        throw new InputError(`${this.name}: it is packed with ${packing.name}; use ${allowed}, or none`);
      }
      this.packing = packing.name;
      this.isCutOff = (yield* unpackAll(packing, all, this.name)) === 'cut-off';
    } finally {
      await stored.return();
    }
  }

  private async *storedChunks(): AsyncGenerator<Buffer, void> {
    try {
      for await (const chunk of this.open()) {
        const bytes = asBuffer(chunk);
        for (let at = 0; at < bytes.length; at += READ_BYTES) {
          const part = bytes.subarray(at, at + READ_BYTES);
          this.bytesRead += part.length;
          yield part;
        }
      }
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): never {
    throw new InputError(`${this.name}: cannot be read: ${causeOf(error)}`, { cause: error });
  }

  private open(): AsyncIterable<Uint8Array> | Iterable<Uint8Array> {
    const { input } = this;
    if (typeof input === 'string') return input === '-' ? process.stdin : this.fileChunks(input);
    return input instanceof Uint8Array ? [input] : input;
  }

  /** Two buffers take turns, so that the next read runs while the last is parsed. */
  private async *fileChunks(path: string): AsyncGenerator<Buffer, void> {
    const file = await open(path);
    try {
      const buffers = [Buffer.allocUnsafe(READ_BYTES), Buffer.allocUnsafe(READ_BYTES)];
      const read = (turn: number): Promise<{ buffer: Buffer; bytesRead: number }> =>
        file.read(buffers[turn % 2], 0, READ_BYTES, null);
      let ahead: ReturnType<typeof read> | undefined;
      for (let turn = 0; ; turn++) {
        const { buffer, bytesRead } = await (ahead ?? read(turn));
        if (bytesRead === 0) return;
        // A read from a named pipe may never return, and closing would wait for it.
        ahead = this.totalBytes === null ? undefined : read(turn + 1);
        ahead?.catch(() => 'thrown where it is awaited');
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  }
}

/** Adds a warning for each source that is cut off, unless the reader has said so, and where. */
export function withWarningsOf(sources: readonly ByteSource[], trace: Trace): Trace {
  const isKnown = (name: string): boolean =>
    trace.warnings.some(({ code, message }) => code === 'cut-off' && message.includes(name));
  const cutOffs = sources
    .filter(({ isCutOff, name }) => isCutOff && !isKnown(name))
    .map(({ name, packing }) => ({
      code: 'cut-off',
      message: `${name}: the ${packing} data is cut off; the result covers what came before.`,
    }));
  return { ...trace, warnings: [...cutOffs, ...trace.warnings] };
}

/** A view of the same memory. A stream with an encoding set yields strings, whatever its type says. */
export function asBuffer(bytes: Uint8Array | string): Buffer {
  if (typeof bytes === 'string') return Buffer.from(bytes);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

async function* prepended(head: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  yield head;
  yield* rest;
}
