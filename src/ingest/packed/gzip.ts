import { createGunzip } from 'node:zlib';
import { CutOff, type PackedInput } from './packed-input.js';

/** Small enough that even a bomb unpacks to no more than 33 MB in one step. */
const PACKED_STEP_BYTES = 32 * 1024;
const UNPACKED_CHUNK_BYTES = 256 * 1024;

/** Unpacks gzip step by step. A piped zlib stream would throw away its last output when the input is cut off. */
export async function* unpack(input: PackedInput): AsyncGenerator<Buffer, void> {
  const zlib = createGunzip({ chunkSize: UNPACKED_CHUNK_BYTES });
  const start = input.position;
  const unpacked: Buffer[] = [];
  let onStop = (): void => {};
  zlib.on('data', (chunk: Buffer) => unpacked.push(chunk));
  zlib.on('error', () => onStop()).on('end', () => onStop());

  const step = (bytes?: Buffer): Promise<void> =>
    new Promise((resolve) => {
      onStop = resolve;
      if (bytes) zlib.write(bytes, () => resolve());
      else zlib.end();
    });

  try {
    for (let isOpen = true; isOpen;) {
      const packed = await input.peek(1);
      isOpen = packed.length > 0;
      if (!isOpen) await step();
      for (let at = 0; at < packed.length && isOpen; at += PACKED_STEP_BYTES) {
        const piece = packed.subarray(at, at + PACKED_STEP_BYTES);
        const ready = unpacked.splice(0);
        // zlib works in another thread while the caller parses the step before.
        const running = step(piece);
        yield* ready;
        await running;
        // zlib goes on from one member to the next by itself, and stops at padding.
        const usedBytes = start + zlib.bytesWritten - input.position;
        input.advance(usedBytes);
        isOpen = usedBytes === piece.length && zlib.errored === null;
      }
      const error: NodeJS.ErrnoException | null = zlib.errored;
      if (error && error.code !== 'Z_BUF_ERROR') throw error;
      yield* unpacked.splice(0);
      if (error) throw new CutOff();
    }
  } finally {
    zlib.destroy();
  }
}
