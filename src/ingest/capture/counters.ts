/** How far `to` is ahead of `from`, by the shorter way round, on a counter that wraps at `bits` bits. */
export function stepsBetween(from: number, to: number, bits: number): number {
  return ((to - from) << (32 - bits)) >> (32 - bits);
}

/** Turns readings of a wrapping counter into a count from the first reading. */
export class Unwrapper {
  private last: number | undefined;
  private count = 0;

  constructor(private readonly bits: number) {}

  next(reading: number): number {
    this.count += stepsBetween(this.last ?? reading, reading, this.bits);
    this.last = reading;
    return this.count;
  }
}
