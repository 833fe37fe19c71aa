import type { Interval } from './bootstrap.js';

const Z_95 = 1.96;

/**
 * The log-likelihood ratio for "more than `share` of the trials are hits"; 0 if fewer are.
 * Chance alone exceeds x with a probability below e^−x.
 */
export function excessEvidence(hits: number, trials: number, share: number): number {
  if (hits <= trials * share) return 0;
  const misses = trials - hits;
  const missTerm = misses > 0 ? misses * Math.log(misses / (trials * (1 - share))) : 0;
  return hits * Math.log(hits / (trials * share)) + missTerm;
}

/** Wilson's 95 % interval for a share. */
export function shareInterval(hits: number, trials: number): Interval {
  const square = Z_95 ** 2;
  const half = Z_95 * Math.sqrt((hits * (trials - hits)) / trials + square / 4);
  const centre = hits + square / 2;
  return { low: Math.max(centre - half, 0) / (trials + square), high: (centre + half) / (trials + square) };
}
