import { invertLaplace } from '../../numerics/laplace.js';
import { bracketedRoot } from '../../numerics/roots.js';
import { arrivalRate, brichetQuantile, type ParetoQueue } from './formulas.js';

/** Each cell of the service law starts where the tail is this share of the last cell's. */
const TAIL_RATIO = 0.97;
/** The unbounded last cell holds about this share of the work. */
const LAST_CELL_WORK = 1e-9;
/** Beyond this, e^−x is lost beside 1. */
const NEGLIGIBLE_EXPONENT = 40;

interface Atom {
  size: number;
  probability: number;
}

/** One atom at each cell's mean, which keeps the load exact. Equal weights would cut off the tail. */
function serviceAtoms(alpha: number): Atom[] {
  const power = 1 - 1 / alpha;
  const cells = Math.ceil(Math.log(LAST_CELL_WORK) / (power * Math.log(TAIL_RATIO)));
  return Array.from({ length: cells }, (_, cell) => {
    const tail = TAIL_RATIO ** cell;
    const nextTail = cell === cells - 1 ? 0 : tail * TAIL_RATIO;
    const probability = tail - nextTail;
    return { size: (tail ** power - nextTail ** power) / (power * probability) - 1, probability };
  });
}

/**
 * The transform approximation method: inverts Pollaczek and Khinchine's W(s) = (1 − ρ) s / (s − λ (1 − B(s))), with
 * atoms for the service law's transform B.
 *
 * @example
 * new TransformApproximation({ alpha: 3, load: 0.8 }).quantile(0.2); // 0, since a fifth do not wait
 */
export class TransformApproximation {
  private readonly atoms: Atom[];

  constructor(private readonly queue: ParetoQueue) {
    this.atoms = serviceAtoms(queue.alpha);
  }

  /** P(wait > t). */
  tail(t: number): number {
    return invertLaplace((re, im) => this.tailTransform(re * t, im * t, t) * t, t);
  }

  quantile(probability: number): number {
    // So many customers find the queue empty; the margin is the error of the inversion.
    if (probability <= 1 - this.queue.load + 1e-7) return 0;
    const excess = (logT: number): number => this.tail(Math.exp(logT)) - (1 - probability);
    let high = Math.log(brichetQuantile(this.queue, probability));
    while (excess(high) > 0) high++;
    let low = high - 1;
    while (excess(low) < 0) low -= 2;
    return Math.exp(bracketedRoot(excess, low, high));
  }

  /** Re[1/s − (1 − ρ) / (s − λ(1 − B(s)))], in a unit of time that keeps s near 1 however long the wait. */
  private tailTransform(re: number, im: number, unit: number): number {
    let complementRe = 0;
    let complementIm = 0;
    for (const { size, probability } of this.atoms) {
      const decay = (re * size) / unit;
      if (decay > NEGLIGIBLE_EXPONENT) {
        complementRe += probability;
        continue;
      }
      // 1 − e^−sx, in a form that does not cancel for small atoms.
      const [turn, lost] = [(im * size) / unit, -Math.expm1(-decay)];
      complementRe += probability * (lost + 2 * (1 - lost) * Math.sin(turn / 2) ** 2);
      complementIm += probability * (1 - lost) * Math.sin(turn);
    }
    const rate = arrivalRate(this.queue) * unit;
    const [belowRe, belowIm] = [re - rate * complementRe, im - rate * complementIm];
    return re / (re ** 2 + im ** 2) - ((1 - this.queue.load) * belowRe) / (belowRe ** 2 + belowIm ** 2);
  }
}
