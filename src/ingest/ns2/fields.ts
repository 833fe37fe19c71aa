const LF = 0x0a;
const SPACE = 0x20;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const MAX_FIELDS = 64;
/** So many digits make an exact integer, and one division then rounds as `Number` does. */
export const EXACT_DIGITS = 15;
/** By exponent, each exact. */
export const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) =>
  Number(`1e${power}`),
);

/** The blank-separated fields of one line, read in place: a string for each would take most of the time. */
export class Fields {
  count = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private readonly starts = new Int32Array(MAX_FIELDS);
  private readonly ends = new Int32Array(MAX_FIELDS);

  /** Takes the line that starts at `at`, which must end in a line feed. Returns where the next starts. */
  scan(bytes: Buffer, at: number): number {
    const { starts, ends } = this;
    let count = 0;
    let byte = bytes[at];
    while (byte !== LF) {
      if (byte > SPACE && count < MAX_FIELDS) {
        starts[count] = at;
        do byte = bytes[++at];
        while (byte > SPACE);
        ends[count++] = at;
      } else {
        byte = bytes[++at];
      }
    }
    this.bytes = bytes;
    this.count = count;
    return at + 1;
  }

  length(field: number): number {
    return this.ends[field] - this.starts[field];
  }

  firstByte(field: number): number {
    return this.bytes[this.starts[field]];
  }

  text(field: number): string {
    return field < this.count ? this.bytes.toString('latin1', this.starts[field], this.ends[field]) : '';
  }

  is(field: number, text: string): boolean {
    const start = this.starts[field];
    if (this.ends[field] - start !== text.length) return false;
    for (let i = 0; i < text.length; i++) if (this.bytes[start + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  isSingleSpaced(): boolean {
    const { bytes, starts, ends } = this;
    for (let field = 1; field < this.count; field++) {
      if (starts[field] !== ends[field - 1] + 1 || bytes[ends[field - 1]] !== SPACE) return false;
    }
    return true;
  }

  /** The field after the one that reads `tag`, or -1. */
  after(tag: string): number {
    for (let field = 1; field < this.count - 1; field++) if (this.is(field, tag)) return field + 1;
    return -1;
  }

  /** NaN unless the field is a number. */
  number(field: number): number {
    const { bytes } = this;
    const start = this.starts[field];
    const end = this.ends[field];
    let value = 0;
    let decimals = 0;
    for (let at = start; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) value = value * 10 + digit;
      else if (bytes[at] === POINT && decimals === 0) decimals = end - at - 1;
      else return bytes[at] === MINUS || at > start ? Number(this.text(field)) : NaN;
    }
    if (!(end - start <= EXACT_DIGITS)) return field < 0 ? NaN : Number(this.text(field));
    return decimals === 0 ? value : value / POWERS_OF_TEN[decimals];
  }

  /** A small integer that equal fields share, to look them up by. */
  hash(field: number, seed: number): number {
    let hash = seed;
    for (let at = this.starts[field]; at < this.ends[field]; at++)
      hash = (Math.imul(hash, 131) + this.bytes[at]) | 0;
    return hash & 0x3fffffff;
  }
}
