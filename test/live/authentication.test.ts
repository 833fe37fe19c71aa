import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readKeyFile, sign } from '../../src/live/authentication.js';
import { scratchFolder } from '../support/cli.js';

const KEY = 'correct horse battery';

function keyFile(content) {
  const path = join(scratchFolder(), 'key');
  writeFileSync(path, content);
  return path;
}

it('signs as OpenSSL does', () => {
  const packet = Buffer.alloc(112);
  sign(packet, Buffer.from(KEY));
  // head -c 96 /dev/zero | openssl dgst -sha256 -hmac 'correct horse battery'
  expect(packet.toString('hex', 96)).toBe('1ff347951c9abca224e82e8813e765d4');
});

it.each([
  ['plain', KEY],
  ['with a Windows line end', `${KEY}\r\n`],
  ['with a byte-order mark', `\ufeff${KEY}\n`],
  ['in UTF-16', Buffer.from(`\ufeff${KEY}\r\n`, 'utf16le')],
  ['in hex', `hex:${Buffer.from(KEY).toString('hex')}\n`],
])('reads a key file %s', async (_, content) => {
  expect(await readKeyFile(keyFile(content))).toEqual(Buffer.from(KEY));
});

it.each([
  ['', /key: the key has 0 bytes, and needs at least 16/],
  ['hex:abc', /pairs of hex digits/],
  [Buffer.alloc(32, 0x80), /one line of text/],
  [`${KEY}\n${KEY}`, /one line of text/],
  ['x'.repeat(10_000), /too long/],
])('refuses a key file that cannot be one (%#)', async (content, message) => {
  await expect(readKeyFile(keyFile(content))).rejects.toThrow(message);
});
