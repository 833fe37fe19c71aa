import { Decompress } from 'fzstd';
import { createXXHash64 } from 'hash-wasm';
import { opensFrame, verifyChecksum } from './frames.js';
import { Unsupported, type PackedInput } from './packed-input.js';

const MAGIC = Buffer.from('28b52ffd', 'hex');
const MIB = 1024 * 1024;
/** The zstd command itself refuses more, unless it is told otherwise. */
const MAX_WINDOW_BYTES = 128 * MIB;
/** The library cannot reach further back than this, whatever the window. */
const MAX_REACH_BYTES = 32 * MIB;
const MAX_BLOCK_BYTES = 128 * 1024;
const RUN_LENGTH_BLOCK = 1;

/**
 * Unpacks one zstd frame (RFC 8878). The library is fed a block at a time, which bounds its output,
 * and it leaves the checksum to us.
 */
export async function* unpack(input: PackedInput): AsyncGenerator<Uint8Array, void> {
  if (!(await opensFrame(input, MAGIC))) return;
  const { header, windowBytes, hasChecksum } = await readHeader(input);
  const hash = hasChecksum ? await createXXHash64() : undefined;
  const unpacked: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => unpacked.push(bytes));
  decoder.push(header);

  for (let isLast = false, total = 0; !isLast;) {
    const blockHeader = await input.take(3);
    const fields = blockHeader.readUIntLE(0, 3);
    if (fields >> 3 > MAX_BLOCK_BYTES) throw new Error('a block is too long');
    isLast = (fields & 1) === 1;
    const body = await input.take(((fields >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : fields >> 3);
    if (Math.min(total, windowBytes) > MAX_REACH_BYTES) throw new Unsupported('a window of over 32 MiB');
    const checksumPlace = Buffer.alloc(isLast && hasChecksum ? 4 : 0);
    decoder.push(Buffer.concat([blockHeader, body, checksumPlace]), isLast);
    for (const bytes of unpacked.splice(0)) {
      total += bytes.length;
      hash?.update(bytes);
      yield bytes;
    }
  }
  if (hash) verifyChecksum(await input.take(4), hash.digest());
}

async function readHeader(
  input: PackedInput,
): Promise<{ header: Buffer; windowBytes: number; hasChecksum: boolean }> {
  const descriptor = await input.take(1);
  const [flags] = descriptor;
  if (flags & 3) throw new Unsupported('a dictionary');
  // A frame of one segment states no window, since that is as long as its content.
  const isOneSegment = (flags & 0x20) !== 0;
  const sizeBytes = [Number(isOneSegment), 2, 4, 8][flags >> 6];
  const rest = await input.take(sizeBytes + Number(!isOneSegment));
  const windowBytes = isOneSegment
    ? rest.reduceRight((size, byte) => 256 * size + byte, 0)
    : 2 ** (10 + (rest[0] >> 3)) * (1 + (rest[0] & 7) / 8);
  if (windowBytes > MAX_WINDOW_BYTES) throw new Unsupported('a window of over 128 MiB');
  const header = Buffer.concat([MAGIC, descriptor, rest]);
  // The library moves its whole window at each block, so it is told of no more than it can use.
  if (!isOneSegment && windowBytes > MAX_REACH_BYTES) header[5] = (Math.log2(MAX_REACH_BYTES) - 10) << 3;
  return { header, windowBytes, hasChecksum: (flags & 4) !== 0 };
}
