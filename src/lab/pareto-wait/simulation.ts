import { LogHistogram } from '../../numerics/log-histogram.js';
import { Random } from '../../numerics/random.js';
import { arrivalRate, type ParetoQueue } from './formulas.js';

interface WaitRun extends ParetoQueue {
  customers: number;
  probabilities: number[];
  seed: number;
  replication: number;
}

/** One run of Lindley's recursion from an empty queue. Waits leave out the service, and include the zeros. */
export function simulateWaits(run: WaitRun): { meanWait: number; quantiles: number[] } {
  const { alpha, customers } = run;
  const random = new Random(run.seed, run.replication);
  const meanGap = 1 / arrivalRate(run);
  const waits = new LogHistogram();
  let wait = 0;
  let totalWait = 0;
  for (let customer = 0; customer < customers; customer++) {
    waits.add(wait);
    totalWait += wait;
    wait = Math.max(0, wait + random.pareto(1, alpha) - 1 - random.exponential(meanGap));
  }
  return {
    meanWait: totalWait / customers,
    quantiles: run.probabilities.map((probability) => waits.quantile(probability)),
  };
}
