import { ByteSource } from '../../byte-source.js';
import type { TraceInput } from '../../trace-input.js';
import { isCapture, SIGNATURE_BYTES } from '../container/capture-file.js';

/** A stream cannot be read again, so this much of a capture from one is kept, in case it is out of order. */
export const MOST_KEPT_BYTES = 64 * 2 ** 20;

/** One input, which can be looked into before it is read, and if it is a capture can as a rule be read again. */
export class Part {
  /** Of the latest reading. */
  source: ByteSource;
  /** Known after `peek`. */
  isCapture = false;
  isEmpty = false;
  /** A stream's chunks so far, and the rest of it. */
  private kept: Buffer[] | undefined = [];
  private rest: AsyncGenerator<Buffer, void> | undefined;

  /** `isNamed`: the user gave this very file, and not a folder or a pattern that holds it. */
  constructor(
    private readonly input: TraceInput,
    streamName: string,
    readonly isNamed = true,
  ) {
    this.source = new ByteSource(input, streamName);
  }

  get name(): string {
    return this.source.name;
  }

  get canRepeat(): boolean {
    return this.kept !== undefined;
  }

  async peek(): Promise<void> {
    const chunks = this.source.chunks();
    let head = Buffer.alloc(0);
    while (head.length < SIGNATURE_BYTES) {
      const next = await chunks.next();
      if (next.done) break;
      head = Buffer.concat([head, next.value]);
    }
    [this.isCapture, this.isEmpty] = [isCapture(head), head.length === 0];
    if (this.source.totalBytes === null) {
      [this.kept, this.rest] = [[head], chunks];
    } else {
      await chunks.return();
      this.source.bytesRead = 0;
    }
  }

  /** From the start. Each chunk is valid until the next is asked for. */
  async *chunks(): AsyncGenerator<Buffer, void> {
    const { rest } = this;
    if (!rest) return yield* (this.source = new ByteSource(this.input, this.name)).chunks();
    try {
      yield* this.kept ?? [];
      let keptBytes = 0;
      for await (const chunk of rest) {
        keptBytes += chunk.length;
        if (!this.isCapture || keptBytes > MOST_KEPT_BYTES) this.kept = undefined;
        this.kept?.push(Buffer.from(chunk));
        yield chunk;
      }
    } finally {
      await rest.return();
    }
  }

  /** Lets go of a stream that will not be read to its end. */
  async close(): Promise<void> {
    await this.rest?.return();
  }
}
