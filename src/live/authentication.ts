import { createHmac, timingSafeEqual } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { causeOf, InputError } from '../common/errors.js';
import { AUTHENTICATED_LAYOUT, OPEN_LAYOUT, type StampLayout } from '../ingest/stamp-codec.js';

// RFC 8762 section 4.4: HMAC-SHA-256 of the first 96 bytes, cut to the 16 that follow them.
const SIGNED_BYTES = 96;
const SIGNATURE_BYTES = 16;
const SHORTEST_KEY_BYTES = 16;
const LONGEST_KEY_FILE_BYTES = 4096;

/** Where a STAMP packet's fields lie: with a key they are spread out, and a signature follows. */
export const layoutFor = (key: Uint8Array | undefined): StampLayout =>
  key ? AUTHENTICATED_LAYOUT : OPEN_LAYOUT;

function signatureOf(packet: Buffer, key: Uint8Array): Buffer {
  const digest = createHmac('sha256', key).update(packet.subarray(0, SIGNED_BYTES)).digest();
  return digest.subarray(0, SIGNATURE_BYTES);
}

/** Writes the signature of the packet's first bytes into it, after them. */
export function sign(packet: Buffer, key: Uint8Array): void {
  signatureOf(packet, key).copy(packet, SIGNED_BYTES);
}

/** Whether the packet bears this key's signature. It takes the same time however much of that is right. */
export function isSigned(packet: Buffer, key: Uint8Array): boolean {
  const claimed = packet.subarray(SIGNED_BYTES, SIGNED_BYTES + SIGNATURE_BYTES);
  return claimed.length === SIGNATURE_BYTES && timingSafeEqual(claimed, signatureOf(packet, key));
}

function keyText(bytes: Buffer): string {
  if (bytes.length > LONGEST_KEY_FILE_BYTES) throw new Error('it is too long to be a key');
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes).trim();
  if (/[\p{Cc}\ufffd]/u.test(text)) {
    throw new Error('a key is one line of text; write other bytes as "hex:" and their digits');
  }
  return text;
}

function keyOf(text: string): Buffer {
  if (!text.startsWith('hex:')) return Buffer.from(text);
  if (!/^hex:([0-9a-f]{2})*$/i.test(text)) throw new Error('"hex:" must be followed by pairs of hex digits');
  return Buffer.from(text.slice('hex:'.length), 'hex');
}

/** The key in a file of one line: its text, or the bytes that follow `hex:`. */
export async function readKeyFile(path: string): Promise<Uint8Array> {
  try {
    const key = keyOf(keyText(await buffer(createReadStream(path, { end: LONGEST_KEY_FILE_BYTES }))));
    if (key.length >= SHORTEST_KEY_BYTES) return key;
    throw new Error(`the key has ${key.length} bytes, and needs at least ${SHORTEST_KEY_BYTES}`);
  } catch (error) {
    throw new InputError(`${path}: ${causeOf(error)}`);
  }
}
