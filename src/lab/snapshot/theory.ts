import { gammaln, sumSimple } from 'simple-statistics';

export interface FlowCountLaw {
  name: 'geometric' | 'poisson';
  probabilityOf: (flows: number) => number;
}

const INTEGRATION_STEPS = 20_000;

/** (x^power − 1) / power, which is ln x at power 0. */
export function powerIntegral(logX: number, power: number): number {
  return power === 0 ? logX : Math.expm1(power * logX) / power;
}

export const fairQueueingMean = (load: number): number => load / (1 - load);

export function fairQueueingLaw(load: number): FlowCountLaw {
  return { name: 'geometric', probabilityOf: (flows) => (1 - load) * load ** flows };
}

/** Under shortest job first, the flows whose service has begun are Poisson with this mean. */
export const startedFlowsMean = (load: number): number => -Math.log1p(-load);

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

/** The total-variation distance, from 0 (the same law) to 1. */
export function distanceFrom(law: FlowCountLaw, shares: number[]): number {
  return sumSimple(shares.map((share, flows) => Math.max(0, share - law.probabilityOf(flows))));
}
