import { createXXHash32, xxhash32 } from 'hash-wasm';
import lz4 from 'lz4js';
import { opensFrame, verifyChecksum } from './frames.js';
import { CutOff, Unsupported, type PackedInput } from './packed-input.js';

const MAGIC = Buffer.from('04224d18', 'hex');
/** A block may copy from so many bytes of the blocks before it. */
const HISTORY_BYTES = 64 * 1024;
const FLAGS = { dictionary: 1, checksum: 4, contentSize: 8, blockChecksums: 16 };
const STORED_BLOCK = 2 ** 31;

/** Unpacks one lz4 frame. The library's own frame reader wants the whole file, and checks nothing. */
export async function* unpack(input: PackedInput): AsyncGenerator<Uint8Array, void> {
  if (!(await opensFrame(input, MAGIC))) return;
  const { flags, maxBlockBytes } = await readHeader(input);
  const hash = flags & FLAGS.checksum ? await createXXHash32() : undefined;
  const window = Buffer.alloc(HISTORY_BYTES + maxBlockBytes);

  for (let field; (field = (await input.take(4)).readUInt32LE()) !== 0;) {
    const length = field % STORED_BLOCK;
    if (length > maxBlockBytes) throw new Error('a block is too long');
    const block = (await input.peek(length)).subarray(0, length);
    input.advance(block.length);
    const isWhole = block.length === length;
    if (isWhole && flags & FLAGS.blockChecksums) verifyChecksum(await input.take(4), await xxhash32(block));
    // A block holds up to 4 MB, so the start of one that is cut off is worth having.
    const usable = isWhole ? length : lengthOfWholeSequences(block);
    const end =
      field >= STORED_BLOCK
        ? HISTORY_BYTES + block.copy(window, HISTORY_BYTES)
        : lz4.decompressBlock(block, window, 0, usable, HISTORY_BYTES);
    if (!(end <= window.length)) throw new Error('a block unpacks to more than it may');
    const bytes = window.subarray(HISTORY_BYTES, end);
    hash?.update(bytes);
    yield bytes;
    if (!isWhole) throw new CutOff();
    window.copyWithin(0, end - HISTORY_BYTES, end);
  }
  if (hash) verifyChecksum(await input.take(4), hash.digest());
}

async function readHeader(input: PackedInput): Promise<{ flags: number; maxBlockBytes: number }> {
  const [flags] = await input.peek(1);
  const header = await input.take(
    3 + (flags & FLAGS.contentSize ? 8 : 0) + (flags & FLAGS.dictionary ? 4 : 0),
  );
  const hash = parseInt(await xxhash32(header.subarray(0, -1)), 16);
  if (((hash >> 8) & 0xff) !== header.at(-1)) throw new Error("the header's checksum is wrong");
  if (flags & FLAGS.dictionary) throw new Unsupported('a dictionary');
  return { flags, maxBlockBytes: 256 * 4 ** ((header[1] >> 4) & 7) };
}

/** A sequence is a token, its literals, and a match of two bytes; a length of 15 goes on in further bytes. */
function lengthOfWholeSequences(block: Buffer): number {
  let at = 0;
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = block[at++] === 255) length += block[at] ?? 0;
    return length;
  };
  for (;;) {
    const start = at;
    const token = block[at++];
    const literals = lengthFrom(token >> 4);
    at += literals + 2;
    lengthFrom(token & 15);
    if (at > block.length) return start;
  }
}
