/* eslint-disable @typescript-eslint/no-unsafe-enum-comparison -- The enum only names bytes. */
import { EXACT_DIGITS, POWERS_OF_TEN } from './fields.js';

// Constants of an enum are written into the code that uses them, which these loops need.
const enum Byte {
  LF = 0x0a,
  SPACE = 0x20,
  PLUS = 0x2b,
  MINUS = 0x2d,
  POINT = 0x2e,
  ZERO = 0x30,
  DROP = 0x64,
  RECEIVE = 0x72,
}

/** "+ 0 0 1 a 1 ------- 0 0.0 1.0 0 0" is the shortest that a wired line can be. */
const SHORTEST_LINE = 33;
/** More than the longest wired line, so that reads near a line stay inside the buffer. */
const MARGIN = 256;
/** Larger numbers are left to the general parser, so that these stay small integers. */
const MAX_DIGITS = 9;

/**
 * Reads wired lines as ns-2 writes them by default, from their two ends and without cutting them into fields:
 * "EVENT TIME FROM TO KIND BYTES … SOURCE DESTINATION SEQ UID". It gives up on whatever it is not sure of.
 */
export class PlainLines {
  /** How many values `addressKey` can take. */
  static readonly KEYS = 2 ** 12;
  /** Lines that the last `advance` passed over. */
  skipped = 0;
  /** Where the line that `advance` stopped at has its line feed; -1 if that line is not for this class. */
  end = -1;
  /** These are set by `readTail`. The key is a hash of the addresses' last bytes. */
  uid = 0;
  addressKey = 0;
  /** These are set by `readHead`. */
  seconds = NaN;
  fromNode = 0;
  toNode = 0;
  bytes = 0;
  private lines: Buffer = Buffer.alloc(0);
  private words: DataView = new DataView(new ArrayBuffer(0));
  private addressesEnd = 0;
  private cursor = 0;
  /** The only addresses of interest, if that is known, and the last three bytes of each of the two. */
  private wanted: DataView | undefined;
  private wantedSourceEnd = 0;
  private wantedDestinationEnd = 0;
  /** The length of " SEQ UID" in the last line of another flow, which the next is likely to share. */
  private tailLength = 0;

  /** What `hasAddresses` and `skipAllBut` take. */
  static addressesOf(source: string, destination: string): DataView {
    return new DataView(Uint8Array.from(Buffer.from(` ${source} ${destination}`, 'latin1')).buffer);
  }

  skipAllBut(wanted: DataView): void {
    const addresses = Buffer.from(wanted.buffer);
    this.wanted = wanted;
    this.wantedSourceEnd = addresses.readUIntLE(addresses.lastIndexOf(Byte.SPACE) - 3, 3);
    this.wantedDestinationEnd = addresses.readUIntLE(addresses.length - 3, 3);
  }

  open(lines: Buffer): void {
    this.lines = lines;
    this.words = new DataView(lines.buffer, lines.byteOffset, lines.length);
  }

  /** Returns the start of the next line that matters. That is never past the last, which tells the time. */
  advance(at: number): number {
    const { lines, words, wanted } = this;
    const limit = lines.length - MARGIN;
    let skipped = 0;
    this.end = -1;
    for (; at < limit; skipped++) {
      const event = lines[at];
      if (event !== Byte.PLUS && event !== Byte.MINUS && event !== Byte.RECEIVE && event !== Byte.DROP) break;
      const end = lineEnd(words, at + SHORTEST_LINE, at + MARGIN - 4);
      if (end < 0) break;
      // A dequeue changes no packet's fate.
      if (event !== Byte.MINUS && (wanted === undefined || !this.isOfOtherFlow(wanted, end))) {
        this.end = end;
        break;
      }
      at = end + 1;
    }
    this.skipped = skipped;
    return at;
  }

  /** Returns false unless the line ends in two numbers. */
  readTail(): boolean {
    const { lines, words, end } = this;
    let at = end - 1;
    let uid = 0;
    for (
      let scale = 1, digit;
      end - at <= MAX_DIGITS && isDigit((digit = lines[at] - Byte.ZERO));
      at--, scale *= 10
    )
      uid += digit * scale;
    if (at === end - 1 || lines[at] !== Byte.SPACE) return false;
    const seqEnd = at--;
    while (lines[at] > Byte.SPACE) at--;
    if (at === seqEnd - 1 || lines[at] !== Byte.SPACE || end - at > SHORTEST_LINE - 8) return false;
    this.uid = uid;
    this.addressesEnd = at;
    this.addressKey =
      Math.imul(words.getInt32(at - 4) ^ Math.imul(words.getInt32(at - 8), 31), 0x2c1b3c6d) >>> 20;
    return true;
  }

  hasAddresses(addresses: DataView): boolean {
    return endsWith(this.words, this.addressesEnd, addresses);
  }

  /** Returns false unless the line that starts here has its first six fields in their plain form. */
  readHead(start: number): boolean {
    const { lines } = this;
    if (lines[start + 1] !== Byte.SPACE) return false;
    let at = start + 2;
    let digits = 0;
    let point = 0;
    for (let byte; (byte = lines[at]) !== Byte.SPACE; at++) {
      if (isDigit(byte - Byte.ZERO)) digits = digits * 10 + (byte - Byte.ZERO);
      else if (byte === Byte.POINT && point === 0) point = at;
      else return false;
    }
    if (at === start + 2 || at - start - 2 > EXACT_DIGITS) return false;
    this.seconds = point === 0 ? digits : digits / POWERS_OF_TEN[at - point - 1];
    this.cursor = at;
    if ((this.fromNode = this.nextInteger()) < 0 || (this.toNode = this.nextInteger()) < 0) return false;
    for (at = this.cursor + 1; lines[at] > Byte.SPACE;) at++;
    this.cursor = at;
    return lines[at] === Byte.SPACE && (this.bytes = this.nextInteger()) >= 0;
  }

  /** The number between the space at the cursor and the next; -1 if there is none. */
  private nextInteger(): number {
    const { lines, cursor } = this;
    let at = cursor + 1;
    let value = 0;
    for (let digit; at - cursor <= MAX_DIGITS && isDigit((digit = lines[at] - Byte.ZERO)); at++)
      value = value * 10 + digit;
    this.cursor = at;
    return at > cursor + 1 && lines[at] === Byte.SPACE ? value : -1;
  }

  private isOfOtherFlow(wanted: DataView, end: number): boolean {
    const { lines } = this;
    // Only an address ends in a point and a digit, so one that is neither of ours settles it.
    const word = this.words.getInt32(end - this.tailLength - 3, true);
    if ((word & 0xff00ff00) === ((Byte.SPACE << 24) | (Byte.POINT << 8))) {
      const addressEnd = word & 0xffffff;
      if (addressEnd !== this.wantedSourceEnd && addressEnd !== this.wantedDestinationEnd) return true;
    }
    let at = end - 1;
    if (!isDigit(lines[at] - Byte.ZERO)) return false;
    while (lines[at] > Byte.SPACE) at--;
    do at--;
    while (lines[at] > Byte.SPACE);
    if (lines[at] !== Byte.SPACE || lines[at + 1] <= Byte.SPACE || lines[at - 1] <= Byte.SPACE) return false;
    if (endsWith(this.words, at, wanted)) return false;
    // Any longer, and it could reach the time of a short line.
    if (end - at < SHORTEST_LINE - 8) this.tailLength = end - at;
    return true;
  }
}

const isDigit = (value: number): boolean => value >>> 0 <= 9;

/** Tests four bytes at a time: subtracting 1 from each sets the top bit of those that were 0. */
function lineEnd(words: DataView, from: number, to: number): number {
  for (let at = from; at < to; at += 4) {
    const zeroWhereLf = words.getInt32(at, true) ^ (Byte.LF * 0x01010101);
    const found = ((zeroWhereLf - 0x01010101) | 0) & ~zeroWhereLf & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
  return -1;
}

/** Four bytes at a time, which two addresses always have. The last step may overlap the one before. */
function endsWith(words: DataView, end: number, ending: DataView): boolean {
  const start = end - ending.byteLength;
  if (start < 0) return false;
  for (let i = ending.byteLength - 4; i > 0; i -= 4) {
    if (words.getInt32(start + i, true) !== ending.getInt32(i, true)) return false;
  }
  return words.getInt32(start, true) === ending.getInt32(0, true);
}
