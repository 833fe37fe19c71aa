import type { Interval } from './bootstrap.js';

const Z_95 = 1.96;

/**
 * The log-likelihood ratio for "more than `share` of the trials are hits"; 0 if fewer are. With h hits and m misses
 * in n trials, it is h ln(h / np) + m ln(m / n(1 − p)). Chance alone exceeds x with a probability below e^−x.
 *
 * @example
 * excessEvidence(10, 10, 0.5); // 10 ln 2 = 6.93
 */
export function excessEvidence(hits: number, trials: number, share: number): number {
  if (hits <= trials * share) return 0;
  const misses = trials - hits;
  const missTerm = misses > 0 ? misses * Math.log(misses / (trials * (1 - share))) : 0;
  return hits * Math.log(hits / (trials * share)) + missTerm;
}

/**
 * Wilson's 95 % interval for a share, from h hits in n trials: (h + z²/2 ± z √(h (n − h) / n + z²/4)) / (n + z²),
 * with z = 1.96.
 *
 * @example
 * shareInterval(0, 100); // { low: 0, high: 0.037 }
 */
export function shareInterval(hits: number, trials: number): Interval {
  const square = Z_95 ** 2;
  const half = Z_95 * Math.sqrt((hits * (trials - hits)) / trials + square / 4);
  const centre = hits + square / 2;
  return { low: Math.max(centre - half, 0) / (trials + square), high: (centre + half) / (trials + square) };
}
