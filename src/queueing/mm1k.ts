// The M+M/M/1/K queue, with K real. Everything is written in log ρ, which keeps full precision
// at ρ = 1 and cannot overflow for deep buffers.
import { loadOf, type Queue, type QueueMetrics } from './queue.js';

interface Mm1kMetrics extends QueueMetrics {
  /** q_L: the chance that a probe is lost, given that the one before it was. */
  conditionalLoss: number;
  /** q_N: the chance that a probe gets through, given that the one before it did. */
  conditionalNonLoss: number;
}

/**
 * The chance of an empty queue, (1 − ρ) / (1 − ρ^(K+1)). Here and below, `logLoad` is ln ρ and `size` is K in
 * packets.
 *
 * @example
 * idleProbability(Math.log(0.5), 2); // 4/7
 */
export function idleProbability(logLoad: number, size: number): number {
  return logLoad === 0 ? 1 / (size + 1) : Math.expm1(logLoad) / Math.expm1((size + 1) * logLoad);
}

/**
 * P_L = (1 − ρ) ρ^K / (1 − ρ^(K+1)): the free places of a queue at load ρ are distributed as the packets of one at
 * 1/ρ.
 *
 * @example
 * lossProbability(Math.log(0.5), 2); // 1/7
 */
export function lossProbability(logLoad: number, size: number): number {
  return idleProbability(-logLoad, size);
}

/** 1/(e^x − 1) − 1/x, by its series where the two terms would cancel. */
function withoutPole(x: number): number {
  if (Math.abs(x) > 0.1) return 1 / Math.expm1(x) - 1 / x;
  const square = x * x;
  return -0.5 + (x / 12) * (1 - (square / 60) * (1 - (square / 42) * (1 - square / 40)));
}

/**
 * The response time in service times: μR = 1 / (1 − ρ) − K ρ^K / (1 − ρ^K).
 *
 * @example
 * responseServices(Math.log(0.5), 2); // 4/3
 */
export function responseServices(logLoad: number, size: number): number {
  return -withoutPole(logLoad) - size * withoutPole(-size * logLoad);
}

/**
 * q_L, the chance that a probe is lost after a lost one: ((1 − b) + (a − 1) r) / (1 − r), where r = (b / a)^(K+1),
 * and a > 1 > b are the roots of λx² − (λ + μ + γ) x + μ. `probeLoad` is γ/μ.
 *
 * @example
 * conditionalLoss(Math.log(0.5), 1, 0.5); // 1/3: with no cross traffic, γ / (γ + μ)
 */
export function conditionalLoss(logLoad: number, size: number, probeLoad: number): number {
  const crossLoad = Math.max(Math.exp(logLoad) - probeLoad, 1e-100);
  // The paper's roots a and b, found as a − 1 and 1 − b, in the forms that do not cancel.
  const linear = crossLoad - 1 - probeLoad;
  const half = (Math.abs(linear) + Math.sqrt(linear * linear + 4 * crossLoad * probeLoad)) / 2;
  const aboveOne = linear > 0 ? probeLoad / half : half / crossLoad;
  const belowOne = linear > 0 ? half / crossLoad : probeLoad / half;
  // The product ab is μ/λ.
  const logRatio = (size + 1) * (-Math.log(crossLoad) - 2 * Math.log1p(aboveOne));
  return (belowOne + aboveOne * Math.exp(logRatio)) / -Math.expm1(logRatio);
}

/**
 * 1 − q_N = P_L (1 − q_L) / (1 − P_L), since as many runs of losses begin as end.
 *
 * @example
 * lossAfterSuccess(Math.log(0.5), 1, 0.5); // 1/3
 */
export function lossAfterSuccess(logLoad: number, size: number, probeLoad: number): number {
  const loss = lossProbability(logLoad, size);
  return (loss * (1 - conditionalLoss(logLoad, size, probeLoad))) / (1 - loss);
}

/**
 * The five metrics of a queue with exponential service times, in which P(n packets) is in proportion to ρⁿ. Throws
 * `UsageError` for a queue that cannot exist.
 *
 * @example
 * mm1k({ probesPerSecond: 1, crossPacketsPerSecond: 4, servedPerSecond: 10, bufferPackets: 2 });
 * // lossProbability 1/7, utilization 3/7, responseSeconds 0.133
 */
export function mm1k(queue: Queue): Mm1kMetrics {
  const load = loadOf(queue);
  const logLoad = Math.log(load);
  const size = queue.bufferPackets;
  const probeLoad = queue.probesPerSecond / queue.servedPerSecond;
  const loss = lossProbability(logLoad, size);
  return {
    lossProbability: loss,
    utilization: load < 1 ? load * (1 - loss) : 1 - idleProbability(logLoad, size),
    responseSeconds: responseServices(logLoad, size) / queue.servedPerSecond,
    conditionalLoss: conditionalLoss(logLoad, size, probeLoad),
    conditionalNonLoss: 1 - lossAfterSuccess(logLoad, size, probeLoad),
  };
}
