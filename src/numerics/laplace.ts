import { factorial } from 'simple-statistics';

/** The real part of a Laplace transform at s = re + i·im. */
type RealPartOfTransform = (re: number, im: number) => number;

// The discretisation error is about e^−DAMPING, which is 1e-8.
const DAMPING = 18.4;
const PLAIN_TERMS = 38;
const AVERAGED_TERMS = 11;
const BINOMIAL_WEIGHTS = Array.from(
  { length: AVERAGED_TERMS + 1 },
  (_, k) => factorial(AVERAGED_TERMS) / (factorial(k) * factorial(AVERAGED_TERMS - k)) / 2 ** AVERAGED_TERMS,
);

/**
 * f(t) from its Laplace transform F, by Abate and Whitt's Euler method. The trapezoid rule makes the inversion
 * integral the alternating series (e^(A/2) / t) Σ (−1)^k Re F((A + 2kπi) / 2t), with its first term halved; its
 * last partial sums are averaged. f must be bounded, and t above 0.
 *
 * @example
 * invertLaplace((re, im) => (re + 1) / ((re + 1) ** 2 + im ** 2), 1); // 1 / (s + 1) gives e^−1 = 0.368
 */
export function invertLaplace(transform: RealPartOfTransform, t: number): number {
  const re = DAMPING / (2 * t);
  let partialSum = transform(re, 0) / 2;
  let average = 0;
  for (let k = 1; k <= PLAIN_TERMS + AVERAGED_TERMS; k++) {
    partialSum += (k % 2 ? -1 : 1) * transform(re, (k * Math.PI) / t);
    if (k >= PLAIN_TERMS) average += BINOMIAL_WEIGHTS[k - PLAIN_TERMS] * partialSum;
  }
  return (Math.exp(DAMPING / 2) / t) * average;
}
