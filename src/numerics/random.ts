const TWO_TO_MINUS_53 = 2 ** -53;

function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}

/**
 * A seeded random stream (the sfc32 generator). Each (seed, stream) pair gives an independent sequence.
 *
 * @example
 * new Random(7).uniform() === new Random(7).uniform(); // true
 */
export class Random {
  // In a typed array, because V8 may box 32-bit values that are kept in fields.
  private readonly state = new Int32Array(4);

  constructor(seed: number, stream = 0) {
    this.state.set([mix(seed | 0), mix(Math.floor(seed / 2 ** 32) ^ 0x9e3779b9), mix(stream + 1), 1]);
    for (let i = 0; i < 16; i++) this.uint32();
  }

  uint32(): number {
    const { state } = this;
    const b = state[1];
    const c = state[2];
    const result = (state[0] + b + state[3]++) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + result;
    return result >>> 0;
  }

  /** Strictly between 0 and 1, so its logarithm and its negative powers are finite. */
  uniform(): number {
    const bits = (this.uint32() >>> 6) * 2 ** 26 + (this.uint32() >>> 6);
    return (2 * bits + 1) * TWO_TO_MINUS_53;
  }

  /** A whole number from 0 to `count` − 1. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  exponential(mean: number): number {
    return -mean * Math.log(this.uniform());
  }

  /** Standard normal, by the Box-Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** P(X > x) = (x / minimum)^−shape. */
  pareto(minimum: number, shape: number): number {
    return minimum * Math.exp(this.exponential(1 / shape));
  }
}
