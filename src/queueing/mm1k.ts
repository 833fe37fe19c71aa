// The M+M/M/1/K queue, with K real. Everything is written in log ρ, which keeps full precision
// at ρ = 1 and cannot overflow for deep buffers.
import { loadOf, type Queue, type QueueMetrics } from './queue.js';

interface Mm1kMetrics extends QueueMetrics {
  /** q_L: the chance that a probe is lost, given that the one before it was. */
  conditionalLoss: number;
  /** q_N: the chance that a probe gets through, given that the one before it did. */
  conditionalNonLoss: number;
}

export function idleProbability(logLoad: number, size: number): number {
  return logLoad === 0 ? 1 / (size + 1) : Math.expm1(logLoad) / Math.expm1((size + 1) * logLoad);
}

/** The free places of a queue at load ρ are distributed as the packets of one at 1/ρ. */
export function lossProbability(logLoad: number, size: number): number {
  return idleProbability(-logLoad, size);
}

/** 1/(e^x − 1) − 1/x, by its series where the two terms would cancel. */
function withoutPole(x: number): number {
  if (Math.abs(x) > 0.1) return 1 / Math.expm1(x) - 1 / x;
  const square = x * x;
  return -0.5 + (x / 12) * (1 - (square / 60) * (1 - (square / 42) * (1 - square / 40)));
}

/** μR: the response time in service times. */
export function responseServices(logLoad: number, size: number): number {
  return -withoutPole(logLoad) - size * withoutPole(-size * logLoad);
}

/** `probeLoad` is γ/μ. */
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

/** 1 − q_N: as many runs of losses begin as end. */
export function lossAfterSuccess(logLoad: number, size: number, probeLoad: number): number {
  const loss = lossProbability(logLoad, size);
  return (loss * (1 - conditionalLoss(logLoad, size, probeLoad))) / (1 - loss);
}

/** The five metrics of a queue with exponential service times. */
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
