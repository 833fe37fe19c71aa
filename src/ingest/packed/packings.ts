import { causeOf, InputError } from '../../common/errors.js';
import { FREE_UNPACKED_BYTES, MAX_GZIP_RATIO, MAX_PACKING_RATIO } from '../limits.js';
import { CutOff, PackedInput, Unsupported, type Unpacker } from './packed-input.js';

/** The kinds of compression that are read. */
export type PackingName = 'gzip' | 'xz' | 'zstd' | 'bzip2' | 'lz4';

/** One row of the table of packings. */
export interface Packing {
  name: PackingName;
  /** The first bytes of a stream, in hex. */
  magic: string;
  /** Unpacked bytes for each packed one, beyond which the input is taken for a bomb. */
  maxRatio: number;
  load(): Promise<{ unpack: Unpacker }>;
}

const PACKINGS: readonly Packing[] = [
  { name: 'gzip', magic: '1f8b', maxRatio: MAX_GZIP_RATIO, load: () => import('./gzip.js') },
  { name: 'xz', magic: 'fd377a585a00', maxRatio: MAX_PACKING_RATIO, load: () => import('./xz.js') },
  { name: 'zstd', magic: '28b52ffd', maxRatio: MAX_PACKING_RATIO, load: () => import('./zstd.js') },
  // pzstd starts with a frame to be skipped.
  { name: 'zstd', magic: '502a4d18', maxRatio: MAX_PACKING_RATIO, load: () => import('./zstd.js') },
  { name: 'bzip2', magic: '425a68', maxRatio: MAX_PACKING_RATIO, load: () => import('./bzip2.js') },
  { name: 'lz4', magic: '04224d18', maxRatio: MAX_PACKING_RATIO, load: () => import('./lz4.js') },
];
const LONGEST_MAGIC_BYTES = 6;
const UNPACK_FIRST = 'unpack it first';

/** The packing of input that starts with `head`, or `undecided` if that takes more bytes to tell. */
export function packingOf(head: Buffer): Packing | 'undecided' | undefined {
  const hex = head.toString('hex', 0, LONGEST_MAGIC_BYTES);
  const packing = PACKINGS.find(({ magic }) => hex.startsWith(magic));
  return packing ?? (PACKINGS.some(({ magic }) => magic.startsWith(hex)) ? 'undecided' : undefined);
}

/** Unpacks every stream in the input, and passes over zeros after each. `fileName` is only for messages. */
export async function* unpackAll(
  packing: Packing,
  chunks: AsyncIterator<Buffer>,
  fileName: string,
): AsyncGenerator<Buffer, 'whole' | 'cut-off'> {
  const { name, maxRatio } = packing;
  const { unpack } = await packing.load();
  const input = new PackedInput(chunks);
  let unpackedBytes = 0;
  try {
    do {
      for await (const bytes of unpack(input)) {
        unpackedBytes += bytes.length;
        if (unpackedBytes > Math.max(FREE_UNPACKED_BYTES, maxRatio * input.position)) {
          throw new InputError(
            `${fileName}: unpacks to over ${maxRatio} times its size, like a ${name} bomb; if you trust it, ${UNPACK_FIRST}`,
          );
        }
        if (bytes.length > 0) yield Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      }
    } while (await hasMoreAfterPadding(input));
    return 'whole';
  } catch (error) {
    if (error instanceof CutOff) return 'cut-off';
    if (error instanceof InputError) throw error;
    const fault =
      error instanceof Unsupported
        ? `uses ${error.message}; ${UNPACK_FIRST}`
        : `is damaged near byte ${input.position}: ${causeOf(error)}`;
    throw new InputError(`${fileName}: the ${name} data ${fault}`, { cause: error });
  }
}

async function hasMoreAfterPadding(input: PackedInput): Promise<boolean> {
  for (let bytes = await input.peek(1); bytes.length > 0; bytes = await input.peek(1)) {
    const next = bytes.findIndex((byte) => byte !== 0);
    input.advance(next < 0 ? bytes.length : next);
    if (next >= 0) return true;
  }
  return false;
}
