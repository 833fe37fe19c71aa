import { createGunzip } from 'node:zlib';
import { InputError } from '../common/errors.js';
import { FREE_GZIP_BYTES, MAX_GZIP_RATIO } from './limits.js';

/** Small enough that even a bomb unpacks to no more than 33 MB in one step. */
const PACKED_STEP_BYTES = 32 * 1024;
const UNPACKED_CHUNK_BYTES = 256 * 1024;

/** Unpacks step by step. A piped zlib stream would throw away its last output when the input is cut off. */
export async function* gunzip(
  packed: AsyncIterable<Buffer>,
  name: string,
): AsyncGenerator<Buffer, 'whole' | 'cut-off'> {
  const zlib = createGunzip({ chunkSize: UNPACKED_CHUNK_BYTES });
  const unpacked: Buffer[] = [];
  let unpackedBytes = 0;
  let onStop = (): void => {};
  zlib.on('data', (chunk: Buffer) => {
    unpacked.push(chunk);
    unpackedBytes += chunk.length;
  });
  zlib.on('error', () => onStop()).on('end', () => onStop());

  const hasStopped = (): boolean => zlib.errored !== null || zlib.readableEnded;
  const step = (bytes?: Buffer): Promise<void> =>
    new Promise((resolve) => {
      onStop = resolve;
      if (bytes) zlib.write(bytes, () => resolve());
      else zlib.end();
    });

  try {
    for await (const chunk of packed) {
      for (let at = 0; at < chunk.length && !hasStopped(); at += PACKED_STEP_BYTES) {
        const ready = unpacked.splice(0);
        // zlib works in another thread while the caller parses the step before.
        const running = step(chunk.subarray(at, at + PACKED_STEP_BYTES));
        yield* ready;
        await running;
        if (unpackedBytes > Math.max(FREE_GZIP_BYTES, MAX_GZIP_RATIO * zlib.bytesWritten)) {
          throw new InputError(
            `${name}: unpacks to over ${MAX_GZIP_RATIO} times its size, like a gzip bomb; if you trust it, unpack it first`,
          );
        }
      }
      if (hasStopped()) break;
      yield* unpacked.splice(0);
    }
    if (!hasStopped()) await step();
    const error: NodeJS.ErrnoException | null = zlib.errored;
    if (error && error.code !== 'Z_BUF_ERROR') {
      throw new InputError(
        `${name}: the gzip data is damaged after byte ${zlib.bytesWritten}: ${error.message}`,
      );
    }
    yield* unpacked;
    return error ? 'cut-off' : 'whole';
  } finally {
    zlib.destroy();
  }
}
