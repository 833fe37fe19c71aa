import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/common/errors.js';
import { ByteSource } from '../../../src/ingest/byte-source.js';
import { readTrace } from '../../../src/ingest/read-trace.js';
import { codesOf, inChunks, lines, rowsOf } from '../../support/traces.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 12);
const ROWS = Array.from({ length: 9000 }, (_, i) => `${i},${i}.000000000,${i}.500000000,100`);
const TEXT = lines('seq,sent,received,bytes', ...ROWS);
const fixture = (name: string) => readFileSync(`fixtures/packed/${name}`);

async function unpacked(input: Buffer | AsyncIterable<Buffer>) {
  const source = new ByteSource(input);
  let text = '';
  for await (const chunk of source.chunks()) text += chunk.toString('latin1');
  return { text, isCutOff: source.isCutOff };
}

describe.each([
  ['gzip', gzipSync(TEXT)],
  ['xz', fixture('rows.csv.xz')],
  ['zstd', fixture('rows.csv.zst')],
  ['bzip2', fixture('rows.csv.bz2')],
  ['lz4', fixture('rows.csv.lz4')],
])('%s', (name, packed) => {
  test('joined and padded streams are read whole, in chunks cut anywhere', async () => {
    const joined = Buffer.concat([packed, packed, Buffer.alloc(8), packed, Buffer.alloc(512)]);
    for (const size of [packed.length - 5, 1001]) {
      const { text, isCutOff } = await unpacked(inChunks(joined, size));
      expect([text === TEXT.repeat(3), isCutOff]).toEqual([true, false]);
    }
  });

  test('two inputs can be read in turns', async () => {
    const [first, second] = [packed, packed].map((bytes) => new ByteSource(bytes).chunks());
    for (const chunks of [first, second]) expect(String((await chunks.next()).value)).toMatch(/^seq,sent/);
    await Promise.all([first.return(), second.return()]);
  });

  test('cut off, it gives the whole rows before the cut, and a warning', async () => {
    const trace = await readTrace(packed.subarray(0, 0.8 * packed.length));
    const rows = rowsOf(trace.flows[0]);
    expect(rows.length).toBeGreaterThan(4000);
    expect(rows.join()).toBe(ROWS.slice(0, rows.length).join());
    expect(codesOf(trace)).toEqual(['cut-off']);
    expect(trace.warnings[0].message).toContain(`the ${name} data is cut off`);
  });

  test('cut anywhere, it says so and makes nothing up', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 6, max: packed.length - 1 }), async (length) => {
        const { text, isCutOff } = await unpacked(packed.subarray(0, length));
        expect([TEXT.startsWith(text), isCutOff]).toEqual([true, true]);
      }),
      { numRuns: RUNS },
    ));

  test('a flipped bit never passes for sound data', () =>
    fc.assert(
      fc.asyncProperty(fc.noBias(fc.integer({ min: 48, max: 8 * packed.length - 1 })), (bit) => {
        const damaged = Buffer.from(packed);
        damaged[bit >> 3] ^= 1 << (bit & 7);
        return unpacked(damaged).then(
          ({ text, isCutOff }) => isCutOff || text === TEXT,
          (error) => error instanceof InputError && error.message.startsWith(`input: the ${name} data `),
        );
      }),
      { numRuns: RUNS },
    ));

  test('other data after it is refused', async () => {
    const followed = unpacked(Buffer.concat([packed, Buffer.from('and some more text')]));
    await expect(followed).rejects.toThrow(`the ${name} data is damaged near byte`);
  });
});

test.each(['xz', 'zst', 'bz2'])('a bomb in a .%s file is refused', async (suffix) => {
  await expect(unpacked(fixture(`zeros.${suffix}`))).rejects.toThrow('over 2000 times its size');
});

test('a zstd frame that asks for a huge window is refused', async () => {
  await expect(unpacked(Buffer.from('28b52ffd00a0010000', 'hex'))).rejects.toThrow('over 128 MiB; unpack');
});

test('a caller may allow only some packings', async () => {
  const chunks = new ByteSource(fixture('rows.csv.xz'), 'the post', ['gzip']).chunks();
  await expect(chunks.next()).rejects.toThrow('the post: it is packed with xz; use gzip, or none');
});
