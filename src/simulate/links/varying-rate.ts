import type { Random } from '../../numerics/random.js';
import type { VaryingSpec } from '../scenario.js';

const DEFAULT_STEP_SECONDS = 0.1;
const DEFAULT_MEMORY_SECONDS = 2;

/** The rate in bit/s at a time. Times must not go back. */
export type Rate = (seconds: number) => number;

/**
 * A log-normal rate: mean × exp(x − spread² / 2). At each step, x becomes k x + spread √(1 − k²) N(0, 1),
 * with k = exp(−step / memory). With a spread of 0.5, nine rates in ten are from 0.39 to 2.0 times the mean.
 */
export function varyingRate(meanBps: number, spec: VaryingSpec, random: Random): Rate {
  const { spread, stepSeconds = DEFAULT_STEP_SECONDS, memorySeconds = DEFAULT_MEMORY_SECONDS } = spec;
  const keptShare = Math.exp(-stepSeconds / memorySeconds);
  let level = spread * random.normal();
  let steps = 0;
  let rateBps = NaN;
  return (seconds) => {
    for (; steps * stepSeconds <= seconds; steps++) {
      level = keptShare * level + spread * Math.sqrt(1 - keptShare ** 2) * random.normal();
      rateBps = meanBps * Math.exp(level - spread ** 2 / 2);
    }
    return rateBps;
  };
}
