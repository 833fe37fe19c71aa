import { gammaln, sumSimple } from 'simple-statistics';

/** The exact law of the number of flows in progress, to hold a simulation against. */
export interface FlowCountLaw {
  name: 'geometric' | 'poisson';
  probabilityOf: (flows: number) => number;
}

const INTEGRATION_STEPS = 20_000;

/**
 * (x^power − 1) / power, from ln x; it is ln x at power 0.
 *
 * @example
 * powerIntegral(Math.log(3), 2); // 4
 */
export function powerIntegral(logX: number, power: number): number {
  return power === 0 ? logX : Math.expm1(power * logX) / power;
}

/**
 * The mean number of flows under fair queueing, ρ / (1 − ρ), whatever their sizes.
 *
 * @example
 * fairQueueingMean(0.75); // 3
 */
export const fairQueueingMean = (load: number): number => load / (1 - load);

/**
 * P(n flows) = (1 − ρ) ρⁿ under fair queueing, whatever their sizes.
 *
 * @example
 * fairQueueingLaw(0.5).probabilityOf(2); // 0.125
 */
export function fairQueueingLaw(load: number): FlowCountLaw {
  return { name: 'geometric', probabilityOf: (flows) => (1 - load) * load ** flows };
}

/**
 * Under shortest job first, the flows whose service has begun number −ln(1 − ρ) on average.
 *
 * @example
 * startedFlowsMean(0.5); // 0.693
 */
export const startedFlowsMean = (load: number): number => -Math.log1p(-load);

/**
 * P(n started flows) = mⁿ e^−m / n! under shortest job first, with m = −ln(1 − ρ).
 *
 * @example
 * startedFlowsLaw(0.75).probabilityOf(0); // 0.25
 */
export function startedFlowsLaw(load: number): FlowCountLaw {
  const mean = startedFlowsMean(load);
  return {
    name: 'poisson',
    probabilityOf: (flows) => Math.exp(flows * Math.log(mean) - mean - gammaln(flows + 1)),
  };
}

/**
 * The started flows plus those that have yet to start, which by Little's law number
 * ∫ λ² f(x) m₂(x) / (2 (1 − ρ(x))²) dx, where m₂ and ρ count only the sizes below x.
 */
export function shortestFirstMean(load: number, shape: number): number {
  // The integral runs over the share of the work that is in flows above x, so that its range is finite.
  let sum = 0;
  for (let step = 0.5; step < INTEGRATION_STEPS; step++) {
    const workAbove = step / INTEGRATION_STEPS;
    const logSize = -Math.log(workAbove) / (shape - 1);
    const tailTimesMoment = Math.exp(-shape * logSize) * powerIntegral(logSize, 2 - shape);
    sum += tailTimesMoment / (workAbove * (1 - load * (1 - workAbove)) ** 2);
  }
  return startedFlowsMean(load) + (load ** 2 * (shape - 1) * sum) / (2 * INTEGRATION_STEPS);
}

/**
 * The total-variation distance Σ max(0, shares[n] − P(n)), from 0 (the same law) to 1.
 *
 * @example
 * distanceFrom(fairQueueingLaw(0.5), [1]); // 0.5
 */
export function distanceFrom(law: FlowCountLaw, shares: number[]): number {
  return sumSimple(shares.map((share, flows) => Math.max(0, share - law.probabilityOf(flows))));
}
