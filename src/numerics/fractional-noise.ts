import { fourierInPlace } from './fourier.js';
import type { Random } from './random.js';

/**
 * The steps of a fractional Brownian motion, with variance 1, by Davies and Harte's circulant method. They form a
 * ring that sums to 0, so they can be replayed in a loop. `length` must be a power of two.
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
