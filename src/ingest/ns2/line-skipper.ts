const LF = 0x0a;
const SPACE = 0x20;
const PLUS = 0x2b;
const MINUS = 0x2d;
const RECEIVE = 0x72;
const NINE = 0x39;
/** "+ 0 0 1 a 1 ------- 0 0.0 1.0 0 0" is the shortest that a wired line can be. */
const SHORTEST_LINE = 33;
/** More than the longest wired line, so that reads near a line stay inside the buffer. */
const MARGIN = 256;

/**
 * Passes over the wired lines of other flows when only one is wanted. It looks only at the end of each line,
 * "… SOURCE DESTINATION SEQ UID", and stops at whatever it is not sure of.
 */
export class LineSkipper {
  /** Lines that the last call passed over. */
  skipped = 0;
  private readonly addresses: Buffer;
  private lines: Buffer | undefined;
  private words: DataView = new DataView(new ArrayBuffer(0));

  constructor(source: string, destination: string) {
    this.addresses = Buffer.from(` ${source} ${destination} `, 'latin1');
  }

  /** Returns the start of the next line that has to be read. That is never past the last, which tells the time. */
  skip(lines: Buffer, at: number): number {
    if (lines !== this.lines) this.words = new DataView(lines.buffer, lines.byteOffset, lines.length);
    this.lines = lines;
    const { words, addresses } = this;
    const limit = lines.length - MARGIN;
    let skipped = 0;
    for (; at < limit; skipped++) {
      const event = lines[at];
      if (event !== PLUS && event !== MINUS && event !== RECEIVE) break;
      const end = lineEnd(words, at + SHORTEST_LINE, at + MARGIN - 4);
      if (end < 0 || (event !== MINUS && mayBeOf(addresses, lines, end))) break;
      at = end + 1;
    }
    this.skipped = skipped;
    return at;
  }
}

/** Tests four bytes at a time: subtracting 1 from each sets the top bit of those that were 0. */
function lineEnd(words: DataView, from: number, to: number): number {
  for (let at = from; at < to; at += 4) {
    const zeroWhereLf = words.getInt32(at, true) ^ (LF * 0x01010101);
    const found = ((zeroWhereLf - 0x01010101) | 0) & ~zeroWhereLf & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
  return -1;
}

function mayBeOf(addresses: Buffer, lines: Buffer, end: number): boolean {
  let at = end - 1;
  if (lines[at] <= SPACE || lines[at] > NINE) return true;
  while (lines[at] > SPACE) at--;
  do at--;
  while (lines[at] > SPACE);
  if (lines[at] !== SPACE || lines[at + 1] <= SPACE || lines[at - 1] <= SPACE) return true;
  for (let i = addresses.length - 1; i >= 0; i--, at--) if (lines[at] !== addresses[i]) return false;
  return true;
}
