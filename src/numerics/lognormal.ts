import type { Random } from './random.js';

/**
 * The law of e^(μ + σZ) with a given mean and standard deviation: σ² = ln(1 + (deviation / mean)²) and μ = ln mean
 * − σ² / 2.
 *
 * @example
 * new Lognormal(50, 50).draw(random); // 50 on average, with the median 50 / √2 = 35.4
 */
export class Lognormal {
  private readonly mu: number;
  private readonly sigma: number;

  constructor(mean: number, deviation: number) {
    const variance = Math.log1p((deviation / mean) ** 2);
    this.mu = Math.log(mean) - variance / 2;
    this.sigma = Math.sqrt(variance);
  }

  draw(random: Random): number {
    return Math.exp(this.mu + this.sigma * random.normal());
  }

  /** The period that a random instant falls in, which favours each period by its length. */
  drawLengthBiased(random: Random): number {
    return this.draw(random) * Math.exp(this.sigma ** 2);
  }
}
