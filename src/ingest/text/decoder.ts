import { isAscii, isUtf8 } from 'node:buffer';

const CR = 0x0d;
const LF = 0x0a;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');
/** The encoding is told from so many bytes. */
export const ENCODING_SNIFF_BYTES = 4;

/**
 * Turns text, however it was saved, into UTF-8 with LF line ends and no byte-order mark.
 * Bytes that are not UTF-8 are read as Latin-1. No format has digits or keywords outside ASCII,
 * bar the µ of a unit, so the wrong code page can garble only text that is skipped anyway.
 */
export class Utf8Transcoder {
  private readonly utf16: TextDecoder | undefined;
  /** The start of a character that the last chunk ended in. */
  private unfinished = Buffer.alloc(0);
  private endedInCr = false;

  constructor(head: Buffer) {
    const encoding = utf16EncodingOf(head);
    this.utf16 = encoding && new TextDecoder(encoding);
  }

  /** Never changes `chunk`, and may return a view of it. */
  convert(chunk: Buffer): Buffer {
    if (!this.utf16 && this.unfinished.length === 0 && isAscii(chunk)) return this.withLfLineEnds(chunk);
    const utf8 = this.utf16 ? Buffer.from(this.utf16.decode(chunk, { stream: true })) : this.asUtf8(chunk);
    // Joined files have a mark in the middle too.
    const unmarked = utf8.includes(BYTE_ORDER_MARK)
      ? Buffer.from(utf8.toString().replaceAll('\ufeff', ''))
      : utf8;
    return this.withLfLineEnds(unmarked);
  }

  private asUtf8(chunk: Buffer): Buffer {
    const bytes = this.unfinished.length > 0 ? Buffer.concat([this.unfinished, chunk]) : chunk;
    const finished = bytes.subarray(0, bytes.length - unfinishedLength(bytes));
    this.unfinished = Buffer.from(bytes.subarray(finished.length));
    return isUtf8(finished) ? finished : Buffer.from(finished.toString('latin1'));
  }

  private withLfLineEnds(bytes: Buffer): Buffer {
    if (!this.endedInCr && !bytes.includes(CR)) return bytes;
    const converted = Buffer.allocUnsafe(bytes.length);
    let length = 0;
    let afterCr = this.endedInCr;
    for (let i = 0; i < bytes.length; i++) {
      const byte = bytes[i];
      if (!afterCr || (byte !== LF && byte !== CR)) converted[length++] = byte === CR ? LF : byte;
      afterCr = byte === CR;
    }
    this.endedInCr = afterCr;
    return converted.subarray(0, length);
  }
}

function utf16EncodingOf([a, b, c, d]: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return 'utf-16be';
  return undefined;
}

function unfinishedLength(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) return 0;
    const characterBytes = Math.clz32(~byte << 24);
    if (characterBytes > 1) return characterBytes > back ? back : 0;
  }
  return 0;
}
