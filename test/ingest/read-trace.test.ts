import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { readTrace } from '../../src/ingest/read-trace.js';
import { scratchFolder } from '../support/cli.js';
import { codesOf, fixtureText, inChunks, readText, rowsOf, TEXT_FIXTURES } from '../support/traces.js';

const TABLE = fixtureText('table/plain.csv');
const longTable = (rows: number) =>
  `seq,sent,received,bytes\n${Array.from({ length: rows }, (_, i) => `${i},${i}.${(i * 7919) % 1000}0001,${i + 1}.5000,100\n`).join('')}`;

describe.each(TEXT_FIXTURES)('%s', (name, format) => {
  const text = fixtureText(name).replaceAll('\r\n', '\n');
  const utf16 = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');

  test('is told by its content', async () => {
    const trace = await readText(text);
    expect(trace.format).toBe(format);
    expect(trace.flows.length).toBeGreaterThan(0);
    expect(trace.warnings).toEqual([]);
  });

  test.each([
    ['with a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['with CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['with CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['with no last line end', Buffer.from(text.trimEnd())],
    ['in UTF-16', utf16],
    ['in UTF-16 with no mark', utf16.subarray(2)],
    ['in big-endian UTF-16', Buffer.from(utf16).swap16()],
    ['under a Latin-1 title', Buffer.from(`Mesure à Orléans\n${text}`, 'latin1')],
    ['gzipped', gzipSync(text)],
  ])('reads the same %s, in chunks cut anywhere', async (_, bytes) => {
    const { flows } = await readText(text);
    const trace = await readTrace(inChunks(bytes, bytes.length < 5000 ? 7 : 501));
    expect(trace.flows).toEqual(flows);
    expect(trace.warnings).toEqual([]);
  });
});

describe('a file', () => {
  test('longer than the read buffers gives what its bytes give, and reports progress', async () => {
    const path = join(scratchFolder(), 'no-telling-name');
    const text = longTable(80_000);
    writeFileSync(path, text);
    const progress: unknown[] = [];
    const { flows } = await readTrace(path, { onProgress: (...step) => progress.push(step) });
    expect(rowsOf(flows[0]).join()).toBe(rowsOf((await readText(text)).flows[0]).join());
    expect(progress.length).toBeGreaterThan(2);
    expect(progress.at(-1)).toEqual([text.length, text.length]);
  });

  test('that is missing, or a folder, is named', async () => {
    await expect(readTrace('no/such.tr')).rejects.toThrow('no/such.tr: cannot be read: no such file');
    await expect(readTrace('fixtures')).rejects.toThrow('fixtures: cannot be read: it is a folder');
  });

  test('that is no capture cannot be half of a pair', async () => {
    const pair = readTrace('fixtures/logs/mgen.log', { receiver: 'fixtures/logs/irtt.json' });
    await expect(pair).rejects.toThrow('mgen.log: its format is mgen, and only two captures make a pair');
  });
});

describe('gzip', () => {
  test('that is cut off gives every whole row before the cut, and a warning', async () => {
    const text = longTable(20_000);
    const packed = gzipSync(text);
    const trace = await readTrace(packed.subarray(0, packed.length / 2));
    const rows = rowsOf(trace.flows[0]);
    expect(rows.length).toBeGreaterThan(9000);
    expect(rows).toEqual(rowsOf((await readText(text)).flows[0]).slice(0, rows.length));
    expect(codesOf(trace)).toEqual(['cut-off']);
  });

  test('may have several members, and padding after them', async () => {
    const parts = [gzipSync(TABLE.slice(0, 100)), gzipSync(TABLE.slice(100)), Buffer.alloc(512)];
    expect(await readTrace(inChunks(Buffer.concat(parts), 64))).toEqual(await readText(TABLE));
  });

  test('with a wrong checksum is refused', async () => {
    const packed = gzipSync(TABLE);
    packed[packed.length - 6] ^= 1;
    await expect(readTrace(packed)).rejects.toThrow('the gzip data is damaged');
  });

  test('that unpacks without end is refused after a small part', async () => {
    const member = gzipSync(Buffer.alloc(1 << 22, '\n'.padStart(4096)));
    let members = 0;
    async function* bomb() {
      yield gzipSync(TABLE);
      for (; members < 10_000; members++) yield member;
    }
    await expect(readTrace(bomb())).rejects.toThrow('like a gzip bomb');
    expect(members).toBeLessThan(10);
  });
});

describe('input of no known format says what it is', () => {
  test.each([
    ['', 'it is empty'],
    ['PK\x03\x04....', 'a zip archive or a spreadsheet'],
    ['\x01\x02\x00\x00\x07', 'binary data'],
    ['Connecting to host 192.0.2.1, port 5201\n', "iperf3's report"],
    ['{"name": 1}', "JSON, but not irtt's"],
    ['0,0.10,0.12,100\n', 'a table with no header'],
    ['name,age\nAda,36\n', 'needs a header with sent, and received or delay, but it starts with "name,age"'],
    ['Dear diary\n', 'it starts with "Dear diary"'],
  ])('%j', async (text, cause) => {
    await expect(readText(text)).rejects.toThrow(cause);
  });
});

describe('limits', () => {
  async function* endless(start: string, repeated: string) {
    yield Buffer.from(start);
    for (let i = 0; i < 1000; i++) yield Buffer.alloc(1 << 16, repeated);
    throw new Error('read too far');
  }

  test.each([
    ['unknown input', '', 'x', 'no known format'],
    ['a line', TABLE, '1', 'line 32: longer than the limit'],
    ['a JSON object', '{"round_trips": [{', '\n ', 'longer than the limit'],
  ])('%s without end is refused', async (_, start, repeated, cause) => {
    await expect(readTrace(endless(start, repeated))).rejects.toThrow(cause);
  });

  test('too many flows are refused', async () => {
    const events = Array.from({ length: 100_001 }, (_, i) => `+ 0 0 1 cbr 40 ------- 1 0.${i} 1.0 0 ${i}\n`);
    await expect(readText(events.join(''), { flowId: 'none' })).rejects.toEqual(
      new InputError('input: line 100001: more flows than the limit of 100000'),
    );
  });
});
