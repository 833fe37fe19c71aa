import { open, stat, type FileHandle } from 'node:fs/promises';
import type { Inlet } from './inlet.js';

const POLL_MS = 200;
const READ_BYTES = 256 * 1024;
/** A writer goes on with a renamed file until it is told to reopen. After this long a silence, it has. */
const RENAMED_QUIET_MS = 2000;
/** So many of the bytes last read are read again, to notice a file that was emptied and has grown back. */
const OVERLAP_BYTES = 64;

/**
 * The bytes of the file that has this name, and then what is appended to it. It ends once the file has been
 * emptied, once another has taken its name and nothing more comes, or when the inlet's signal aborts.
 */
async function* bytesUntilRotated(name: string, inlet: Inlet): AsyncGenerator<Buffer, void> {
  const file = await open(name);
  try {
    const buffer = Buffer.allocUnsafe(OVERLAP_BYTES + READ_BYTES);
    let overlap = Buffer.alloc(0);
    let quietSinceMs: number | undefined;
    for (let position = 0; !inlet.signal.aborted;) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length, position - overlap.length);
      const read = buffer.subarray(0, bytesRead);
      if (!read.subarray(0, overlap.length).equals(overlap)) return;
      if (bytesRead > overlap.length) {
        const news = read.subarray(overlap.length);
        position += news.length;
        overlap = Buffer.from(read.subarray(-OVERLAP_BYTES));
        quietSinceMs = undefined;
        yield news;
        continue;
      }
      if (await hasSuccessor(name, file)) quietSinceMs ??= performance.now();
      if (quietSinceMs !== undefined && performance.now() - quietSinceMs > RENAMED_QUIET_MS) return;
      await inlet.pause(POLL_MS);
    }
  } finally {
    await file.close();
  }
}

/** An empty new file does not count: the rotator made it, and the writer may not know yet. */
async function hasSuccessor(name: string, file: FileHandle): Promise<boolean> {
  const [named, held] = await Promise.all([stat(name).catch(() => undefined), file.stat()]);
  return named !== undefined && named.ino !== held.ino && named.size > 0;
}

/** So many bytes tell whether a file starts as the one before it did: a magic number, or the start of a header. */
const OPENING_BYTES = 4;
const LINE_FEED = 0x0a;

/**
 * A file through its rotations. A writer that does not know of one goes on with no header, and so the new file
 * belongs to the same trace. One that starts as the trace did begins another.
 */
export class FollowedFile {
  private current: AsyncGenerator<Buffer, void> | undefined;
  /** Read from the current file, for the next trace. */
  private ahead: Buffer | undefined;
  /** Whether the trace has gone on into the current file, rather than begun with it. */
  private isContinued = false;

  constructor(
    private readonly name: string,
    private readonly inlet: Inlet,
  ) {}

  /** The bytes of one trace. Text comes in whole lines, since a rotation can tear one. */
  async *nextTrace(): AsyncGenerator<Buffer, void> {
    let chunk = this.ahead ?? (await this.openNext());
    this.ahead = undefined;
    this.isContinued = false;
    if (!chunk) return;
    const opening = Buffer.from(chunk.subarray(0, OPENING_BYTES));
    const isText = !chunk.includes(0) && chunk.includes(LINE_FEED);
    let unfinished = Buffer.alloc(0);
    while (chunk) {
      const bytes: Buffer = unfinished.length > 0 ? Buffer.concat([unfinished, chunk]) : chunk;
      const end = isText && bytes.length < 2 * READ_BYTES ? bytes.lastIndexOf(LINE_FEED) + 1 : bytes.length;
      unfinished = Buffer.from(bytes.subarray(end));
      yield bytes.subarray(0, end);
      chunk = await this.readOn();
      if (chunk) continue;

      chunk = await this.openNext();
      if (chunk?.subarray(0, opening.length).equals(opening)) [this.ahead, chunk] = [chunk, undefined];
      if (!chunk) {
        yield unfinished;
        return;
      }
      this.isContinued = true;
      if (unfinished.length > 0) chunk = chunk.subarray(chunk.indexOf(LINE_FEED) + 1);
      unfinished = Buffer.alloc(0);
    }
  }

  /** After a trace that could not be read. A file that did not fit it gets a try of its own; any other is passed over. */
  async passOver(): Promise<void> {
    if (!this.isContinued && !this.ahead) while (await this.readOn());
  }

  async close(): Promise<void> {
    await this.current?.return();
  }

  private async readOn(): Promise<Buffer | undefined> {
    return (await this.current?.next())?.value ?? undefined;
  }

  /** A writer that keeps its place in an emptied file leaves zeros before it, which are skipped. */
  private async openNext(): Promise<Buffer | undefined> {
    while (!this.inlet.signal.aborted) {
      await this.close();
      this.current = bytesUntilRotated(this.name, this.inlet);
      for (let chunk; (chunk = await this.readOn());) {
        const start = chunk.findIndex((byte) => byte !== 0);
        if (start >= 0) return chunk.subarray(start < OPENING_BYTES ? 0 : start);
      }
    }
    return undefined;
  }
}
