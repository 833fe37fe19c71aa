// The M+M/D/1/K queue, from the chain of queue lengths that departures leave behind.
// Every sum has only positive terms, so rare losses keep their precision.
import { UsageError } from '../common/errors.js';
import { loadOf, type Queue, type QueueMetrics } from './queue.js';

interface Md1kMetrics extends QueueMetrics {
  /** The paper's upper bound on the response time. */
  responseBoundSeconds: number;
}

/** Beyond this, e^ρ times a weight could overflow. */
const MAX_LOAD = 400;
const MAX_SIZE = 1_000_000;
const RESCALE_ABOVE = 1e100;

/** Each value replaced by the sum of those after it. */
function sumsAfter(values: readonly number[]): number[] {
  const sums = values.map(() => 0);
  for (let k = values.length - 2; k >= 0; k--) sums[k] = sums[k + 1] + values[k + 1];
  return sums;
}

/** A_k = P(Poisson(load) > k), until it underflows. */
function arrivalTails(load: number): number[] {
  const masses = [Math.exp(-load)];
  for (let k = 1; k < load || masses[k - 1] > 1e-305; k++) masses.push((masses[k - 1] * load) / k);
  return sumsAfter(masses);
}

/** p_j from p_0 … p_(j−1): the flow down across a level equals the flow up. */
function nextWeight(weights: readonly number[], tails: readonly number[], load: number): number {
  const j = weights.length;
  let upward = j <= tails.length ? weights[0] * tails[j - 1] : 0;
  for (let i = Math.max(1, j - tails.length + 1); i < j; i++) upward += weights[i] * tails[j - i];
  return Math.exp(load) * upward;
}

function departureWeights(load: number, size: number, tails: readonly number[]): number[] {
  const weights = [1];
  while (weights.length < size) {
    const weight = nextWeight(weights, tails, load);
    weights.push(weight);
    if (weight <= RESCALE_ABOVE) continue;
    for (let i = weights.length - 1; i >= 0 && weights[i] > 0; i--) weights[i] /= weight;
  }
  return weights;
}

/**
 * The metrics of a queue with constant service times. If a departure leaves it empty with the chance π₀, then U = ρ
 * / (π₀ + ρ) and P_L = 1 − 1 / (π₀ + ρ). Throws `UsageError` unless K is whole and at most a million, and ρ at most
 * 400.
 *
 * @example
 * md1k({ probesPerSecond: 1, crossPacketsPerSecond: 9, servedPerSecond: 10, bufferPackets: 2 });
 * // π₀ is e^−1: lossProbability 0.269, utilization 0.731
 */
export function md1k(queue: Queue): Md1kMetrics {
  const load = loadOf(queue);
  const size = queue.bufferPackets;
  if (!Number.isInteger(size) || size > MAX_SIZE || load > MAX_LOAD) {
    throw new UsageError(
      `M/D/1/K needs a whole buffer of up to ${MAX_SIZE} packets and a load of up to ${MAX_LOAD}`,
    );
  }
  const tails = arrivalTails(load);
  const excessOver = sumsAfter([0, ...tails]);
  const weights = departureWeights(load, size, tails);
  let [total, leftBehind, dropped] = [0, 0, 0];
  weights.forEach((weight, length) => {
    total += weight;
    leftBehind += length * weight;
    dropped += weight * (excessOver[size - Math.max(length, 1)] ?? 0);
  });
  return {
    lossProbability: dropped / (total + dropped),
    utilization: (load * total) / (weights[0] + load * total),
    responseSeconds: (leftBehind + size * dropped) / (load * total * queue.servedPerSecond),
    responseBoundSeconds: (leftBehind + total) / (total * queue.servedPerSecond),
  };
}

/**
 * The K whose α_K = p_0 + … + p_(K−1) is nearest to `target`, where p_0 = 1; null if none up to `maxSize` reaches
 * it.
 *
 * @example
 * sizeWithWeightSum(1, Math.E, 100); // 2, since α_2 = e^ρ
 */
export function sizeWithWeightSum(load: number, target: number, maxSize: number): number | null {
  const boundedLoad = Math.min(load, MAX_LOAD);
  const tails = arrivalTails(boundedLoad);
  const weights = [1];
  for (let sum = 1; weights.length <= maxSize;) {
    const weight = nextWeight(weights, tails, boundedLoad);
    if (target - sum <= weight / 2) return weights.length;
    if (sum + weight === sum) break;
    weights.push(weight);
    sum += weight;
  }
  return null;
}
