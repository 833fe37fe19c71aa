/** An M/G/1 queue whose service time has the tail (1 + x)^−alpha. */
export interface ParetoQueue {
  alpha: number;
  load: number;
}

// As the paper rounds it; the exact point moves its sample sizes by up to 4.
const NORMAL_95 = 1.96;

/**
 * λ = ρ (α − 1), since the mean service time is 1 / (α − 1). Times have no unit here.
 *
 * @example
 * arrivalRate({ alpha: 3, load: 0.8 }); // 1.6
 */
export const arrivalRate = ({ alpha, load }: ParetoQueue): number => load * (alpha - 1);

/**
 * The service time's deviation over its mean, √(α / (α − 2)); null where the variance is infinite.
 *
 * @example
 * serviceVariation({ alpha: 4, load: 0.8 }); // 1.414
 */
export function serviceVariation({ alpha }: ParetoQueue): number | null {
  return alpha > 2 ? Math.sqrt(alpha / (alpha - 2)) : null;
}

/**
 * The Pollaczek-Khinchine mean wait, ρ / ((1 − ρ)(α − 2)); null where it is infinite.
 *
 * @example
 * exactMeanWait({ alpha: 3, load: 0.8 }); // 4
 */
export function exactMeanWait({ alpha, load }: ParetoQueue): number | null {
  return alpha > 2 ? load / ((1 - load) * (alpha - 2)) : null;
}

/**
 * The wait that is not passed with this probability, by Brichet's asymptote P(wait > t) ~ ρ / (1 − ρ) · t^−(α − 1).
 *
 * @example
 * brichetQuantile({ alpha: 3, load: 0.8 }, 0.99); // 20
 */
export function brichetQuantile({ alpha, load }: ParetoQueue, probability: number): number {
  return (load / ((1 - load) * (1 - probability))) ** (1 / (alpha - 1));
}

/**
 * How many independent waits put the estimate between the p ± `precision` quantiles, 95 % of the time: (1.96 /
 * precision)² · p (1 − p).
 *
 * @example
 * chenKeltonSize(0.5, 0.01); // 9604
 */
export function chenKeltonSize(probability: number, precision: number): number {
  return Math.max(1, Math.round((NORMAL_95 / precision) ** 2 * probability * (1 - probability)));
}
