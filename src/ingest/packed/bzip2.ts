import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { CutOff, type PackedInput } from './packed-input.js';

const BLOCK_UNIT_BYTES = 100_000;
/** A block does not state its length, but no symbol takes more than 20 bits. */
const MAX_PACKED_BLOCK_BYTES = 2_400_000;
const CHUNK_BYTES = 256 * 1024;

/**
 * Unpacks one bzip2 stream, a block at a time. The library's stream class unpacks all that it holds at once,
 * and cannot tell a cut from damage.
 */
export async function* unpack(input: PackedInput): AsyncGenerator<Uint8Array, void> {
  const header = (await input.take(4)).toString('latin1');
  if (!/^BZh[1-9]$/.test(header)) throw new Error('no stream starts here');
  let bytes: Buffer = Buffer.from(header, 'latin1');
  let bitAt = 0;
  /** Null asks for a move to the start of the next byte. */
  const bits = (count: number | null): number => {
    const end = bitAt + (count ?? -bitAt & 7);
    if (end > 8 * bytes.length) throw new CutOff();
    let value = 0;
    for (; bitAt < end; bitAt++) value = (value << 1) | ((bytes[bitAt >> 3] >> (~bitAt & 7)) & 1);
    return value;
  };
  const work = new Int32Array(BLOCK_UNIT_BYTES * bzip2.header(bits));

  for (let streamCrc: number | null = 0; streamCrc !== null;) {
    bytes = await input.peek(MAX_PACKED_BLOCK_BYTES);
    bitAt &= 7;
    const full: Buffer[] = [];
    let chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    let length = 0;
    const put = (byte: number): void => {
      chunk[length++] = byte;
      if (length < CHUNK_BYTES) return;
      full.push(chunk);
      chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      length = 0;
    };
    try {
      streamCrc = bzip2.decompress(bits, put, work, work.length, streamCrc);
    } catch (error) {
      // The library's own messages are jokes.
      throw error instanceof CutOff ? error : new Error('a block fails its checks');
    }
    input.advance(bitAt >> 3);
    yield* [...full, chunk.subarray(0, length)];
  }
}
