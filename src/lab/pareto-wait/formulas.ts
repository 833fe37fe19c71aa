/** An M/G/1 queue whose service time has the tail (1 + x)^−alpha. */
export interface ParetoQueue {
  alpha: number;
  load: number;
}

// As the paper rounds it; the exact point moves its sample sizes by up to 4.
const NORMAL_95 = 1.96;

export const arrivalRate = ({ alpha, load }: ParetoQueue): number => load * (alpha - 1);

/** Null where the variance is infinite. */
export function serviceVariation({ alpha }: ParetoQueue): number | null {
  return alpha > 2 ? Math.sqrt(alpha / (alpha - 2)) : null;
}

/** The Pollaczek-Khinchine mean wait; null where it is infinite. */
export function exactMeanWait({ alpha, load }: ParetoQueue): number | null {
  return alpha > 2 ? load / ((1 - load) * (alpha - 2)) : null;
}

/** From Brichet's asymptote, P(wait > t) ~ load / (1 − load) · t^−(alpha − 1). */
export function brichetQuantile({ alpha, load }: ParetoQueue, probability: number): number {
  return (load / ((1 - load) * (1 - probability))) ** (1 / (alpha - 1));
}

/** How many independent waits put the estimate between the `probability` ± `precision` quantiles, 95 % of the time. */
export function chenKeltonSize(probability: number, precision: number): number {
  return Math.max(1, Math.round((NORMAL_95 / precision) ** 2 * probability * (1 - probability)));
}
