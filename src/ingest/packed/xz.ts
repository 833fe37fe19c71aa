import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import type * as XzLibrary from 'xz-decompress';
import { CutOff, Unsupported, type PackedInput } from './packed-input.js';

const MAGIC = Buffer.from('fd377a585a00', 'hex');
const HEADER_BYTES = 12;
const FOOTER_BYTES = 12;
const STEP_BYTES = 32 * 1024;
/** XZ Embedded's results for sound data that it cannot handle. */
const UNSUPPORTED_BY_CODE: Record<string, string | undefined> = {
  2: 'a checksum other than CRC32 and CRC64',
  4: 'a dictionary of over 64 MiB',
  6: 'a filter or a checksum that xz does not use by default',
};

const libraries = new WeakMap<PackedInput, typeof XzLibrary>();

/** A copy of the library unpacks one stream at a time, and makes the others wait. So each input gets its own. */
function libraryFor(input: PackedInput): typeof XzLibrary {
  if (!libraries.has(input)) {
    const require = createRequire(import.meta.url);
    libraries.set(input, require('xz-decompress') as typeof XzLibrary);
    delete require.cache[require.resolve('xz-decompress')];
  }
  return libraries.get(input)!;
}

/** Unpacks one xz stream. The library does not say where that ended, so it is fed no further than the footer. */
export async function* unpack(input: PackedInput): AsyncGenerator<Uint8Array, void> {
  const head = (await input.peek(HEADER_BYTES)).subarray(0, MAGIC.length);
  if (!head.equals(MAGIC.subarray(0, head.length))) throw new Error('what follows a stream is not xz');

  let ending: 'footer' | 'cut' | undefined;
  let tail = Buffer.alloc(0);
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const bytes = ending ? Buffer.alloc(0) : (await input.peek(1)).subarray(0, STEP_BYTES);
    if (bytes.length === 0) {
      ending ??= 'cut';
      return controller.close();
    }
    const window = Buffer.concat([tail, bytes]);
    const end = endOfFooter(window);
    if (end > 0) ending = 'footer';
    const length = end > 0 ? end - tail.length : bytes.length;
    tail = window.subarray(1 - FOOTER_BYTES);
    input.advance(length);
    controller.enqueue(bytes.subarray(0, length));
  };

  const { XzReadableStream } = libraryFor(input);
  const reader = new XzReadableStream(new ReadableStream({ pull }, { highWaterMark: 0 })).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } catch (error) {
    const code = /error code (\d+)/.exec(String(error))?.[1];
    if (code === undefined) throw error;
    if (ending === 'cut') throw new CutOff();
    const unsupported = UNSUPPORTED_BY_CODE[code];
    throw unsupported ? new Unsupported(unsupported) : new Error('it fails its checks');
  }
}

/** A footer is a CRC-32, the six bytes that it covers, and "YZ". Returns 0 if there is none. */
function endOfFooter(bytes: Buffer): number {
  for (let at = bytes.indexOf('YZ', 10); at >= 0; at = bytes.indexOf('YZ', at + 1)) {
    if (crc32(bytes.subarray(at - 6, at)) === bytes.readUInt32LE(at - 10)) return at + 2;
  }
  return 0;
}
