import type { PackedInput } from './packed-input.js';

const SKIPPABLE_MAGIC = 0x184d2a50;

/** Takes the magic number of a zstd or lz4 frame. Returns false after a frame of the kind that both pass over. */
export async function opensFrame(input: PackedInput, magic: Buffer): Promise<boolean> {
  const found = await input.take(magic.length);
  if (found.equals(magic)) return true;
  if (found.readUInt32LE() >>> 4 !== SKIPPABLE_MAGIC >>> 4) throw new Error('no frame starts here');
  await input.skip((await input.take(4)).readUInt32LE());
  return false;
}

/** Both formats store the low 32 bits of a hash, which comes here in hex. */
export function verifyChecksum(stored: Buffer, hash: string): void {
  if (stored.readUInt32LE() !== parseInt(hash.slice(-8), 16)) throw new Error('the checksum is wrong');
}
