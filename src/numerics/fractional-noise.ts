import { fourierInPlace } from './fourier.js';
import type { Random } from './random.js';

/**
 * The steps of a fractional Brownian motion, by Davies and Harte's circulant method. They have variance 1, and at
 * lag k the covariance ((k + 1)^2H + (k − 1)^2H) / 2 − k^2H. They form a ring that sums to 0, so they can be
 * replayed in a loop. `length` must be a power of two.
 *
 * @example
 * fractionalNoise(2 ** 16, 0.7, new Random(1)); // neighbours correlate by about 0.32
 */
export function fractionalNoise(length: number, hurst: number, random: Random): Float64Array {
  const spread = (lag: number): number => Math.abs(lag) ** (2 * hurst);
  const covariance = (lag: number): number => (spread(lag + 1) + spread(lag - 1)) / 2 - spread(lag);
  const spectrum = new Float64Array(length).map((_, k) => covariance(Math.min(k, length - k)));
  fourierInPlace(spectrum, new Float64Array(length));
  spectrum[0] = 0;

  const drawAmplitudes = (): Float64Array =>
    spectrum.map((power) => Math.sqrt(Math.max(0, power) / length) * random.normal());
  const steps = drawAmplitudes();
  fourierInPlace(steps, drawAmplitudes());
  return steps;
}
