/** Thrown by an unpacker whose input ends before its data does. */
export class CutOff extends Error {}
/** Thrown by an unpacker for sound data that it cannot handle. The message names what that is. */
export class Unsupported extends Error {}

/** Unpacks one stream, and leaves what follows it in `input`. Any other error that it throws means damage. */
export type Unpacker = (input: PackedInput) => AsyncGenerator<Uint8Array, void>;

/** Packed bytes, to be looked at and taken in pieces of any size. The pieces stay valid. */
export class PackedInput {
  /** Bytes taken so far. */
  position = 0;
  private held: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  /** All the bytes at hand: at least `length` of them, unless the input ends first. */
  async peek(length: number): Promise<Buffer> {
    const parts = [this.held];
    for (let total = this.held.length; total < length;) {
      const next = await this.chunks.next();
      if (next.done) break;
      parts.push(Buffer.from(next.value));
      total += next.value.length;
    }
    if (parts.length > 1) this.held = Buffer.concat(parts);
    return this.held;
  }

  /** Moves past bytes that `peek` has shown. */
  advance(length: number): void {
    this.held = this.held.subarray(length);
    this.position += length;
  }

  /** Exactly `length` bytes. */
  async take(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    if (bytes.length < length) throw new CutOff();
    this.advance(length);
    return bytes.subarray(0, length);
  }

  /** Passes over `length` bytes without holding them all. */
  async skip(length: number): Promise<void> {
    for (let left = length; left > 0;)
      left -= (await this.take(Math.min(left, this.held.length || 1))).length;
  }
}
