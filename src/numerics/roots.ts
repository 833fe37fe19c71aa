type RealFunction = (x: number) => number;

const MAX_STEPS = 200;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * The root between two points where `f` has opposite signs, to full precision, by Chandrupatla's method: inverse
 * quadratic interpolation where the last three points allow it, and bisection elsewhere.
 *
 * @example
 * bracketedRoot((x) => x * x - 2, 0, 2); // 1.414
 */
export function bracketedRoot(f: RealFunction, a: number, b: number, fa = f(a), fb = f(b)): number {
  let share = 0.5;
  for (let step = 0; step < MAX_STEPS && fa !== 0 && fb !== 0; step++) {
    const x = a + share * (b - a);
    const fx = f(x);
    const keepsB = fx > 0 === fa > 0;
    const c = keepsB ? a : b;
    const fc = keepsB ? fa : fb;
    if (!keepsB) {
      b = a;
      fb = fa;
    }
    a = x;
    fa = fx;
    const smallestShare = (4 * Number.EPSILON * Math.abs(a) + 1e-15) / Math.abs(b - a);
    if (smallestShare > 0.5) break;
    const xi = (a - b) / (c - b);
    const phi = (fa - fb) / (fc - fb);
    const isSmooth = phi * phi < xi && (1 - phi) ** 2 < 1 - xi;
    share = isSmooth
      ? (fa / (fb - fa)) * (fc / (fb - fc)) + ((c - a) / (b - a)) * (fa / (fc - fa)) * (fb / (fc - fb))
      : 0.5;
    share = Math.min(Math.max(share, smallestShare), 1 - smallestShare);
  }
  return Math.abs(fa) < Math.abs(fb) ? a : b;
}

/** A point of the dip between `low` and `high` at which `f` is negative, if golden-section search meets one. */
function negativePoint(f: RealFunction, low: number, high: number): number | null {
  let inner = high - GOLDEN * (high - low);
  let best = f(inner);
  while (best >= 0 && Math.abs(high - low) > 1e-5) {
    const outer = low + GOLDEN * (high - low);
    const value = f(outer);
    if (value < best) [low, inner, best] = [inner, outer, value];
    else [low, high] = [outer, low];
  }
  return best < 0 ? inner : null;
}

/**
 * Every root that the sampled `values` of `f` reveal, a close pair hidden between two samples included. Values
 * within `noise` of zero have no sign.
 *
 * @example
 * rootsOnGrid((x) => x * x - 1, [-2, 0, 2], [3, -1, 3], 0); // [-1, 1]
 */
export function rootsOnGrid(
  f: RealFunction,
  grid: readonly number[],
  values: readonly number[],
  noise: number,
): number[] {
  const signed = grid.map((_, i) => i).filter((i) => Math.abs(values[i]) > noise);
  const roots: number[] = [];
  for (let k = 1; k < signed.length; k++) {
    const [before, here, after] = [signed[k - 1], signed[k], signed[k + 1] ?? signed[k]];
    const sign = Math.sign(values[here]);
    const [left, middle, right] = [sign * values[before], sign * values[here], sign * values[after]];
    if (left < 0) {
      roots.push(bracketedRoot(f, grid[before], grid[here], values[before], values[here]));
    } else if (middle < left && middle < right && 2 * middle < Math.max(left, right)) {
      const dip = negativePoint((x) => sign * f(x) + noise, grid[before], grid[after]);
      if (dip !== null) roots.push(bracketedRoot(f, grid[before], dip), bracketedRoot(f, dip, grid[after]));
    }
  }
  return roots;
}
