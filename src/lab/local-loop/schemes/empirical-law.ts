import type { Random } from '../../../numerics/random.js';

const POOL_SIZE = 2 ** 12;

/** A law held as a pool of observed values, which drifts towards each new batch of them. */
export class EmpiricalLaw {
  private readonly pool = new Float64Array(POOL_SIZE);
  private observed: number[] = [];

  constructor(
    firstGuess: number,
    private readonly random: Random,
  ) {
    this.pool.fill(firstGuess);
  }

  draw(): number {
    return this.pool[this.random.uint32() & (POOL_SIZE - 1)];
  }

  observe(value: number): void {
    this.observed.push(value);
  }

  /** Replaces that share of the pool by what was observed since the last call. */
  update(gain: number): void {
    const { pool, observed, random } = this;
    if (observed.length === 0) return;
    for (let i = 0; i < POOL_SIZE; i++)
      if (random.uniform() < gain) pool[i] = observed[random.below(observed.length)];
    this.observed = [];
  }
}
