// A queue remembers: a long wait is followed by long waits. The wait for a radio's slot, a host's noise and the
// turn of a flow under fair queueing are drawn afresh each time.
import { normalEvidence, SURE } from '../significance.js';

/** So many pairs fix a correlation to ± 0.06. */
const MOST_PAIRS = 1000;
/** Slow wander of a path explains up to a tenth of the variance, which is this correlation squared. */
const MIN_CORRELATION = 0.3;

/** The correlation between each wait and the first one at least `lagSeconds` later, and how many pairs it rests on. */
function correlationAt(
  sentSeconds: Float64Array,
  waitSeconds: Float64Array,
  lagSeconds: number,
): { correlation: number; pairs: number } {
  const { length } = sentSeconds;
  const stride = Math.ceil(length / MOST_PAIRS);
  let [pairs, sum, squares, differences] = [0, 0, 0, 0];
  for (let i = 0, later = 1; ; i += stride) {
    later = Math.max(later, i + 1);
    while (later < length && sentSeconds[later] - sentSeconds[i] < lagSeconds) later++;
    if (later >= length) break;
    const [first, second] = [waitSeconds[i] - waitSeconds[0], waitSeconds[later] - waitSeconds[0]];
    pairs++;
    sum += first + second;
    squares += first ** 2 + second ** 2;
    differences += (first - second) ** 2;
  }
  const variation = squares - sum ** 2 / (2 * pairs);
  return { correlation: variation > 0 ? 1 - differences / variation : 0, pairs };
}

/** Whether a wait surely tells of the wait `lagSeconds` later. Without memory, r·√pairs is standard normal. */
export function hasMemory(sentSeconds: Float64Array, waitSeconds: Float64Array, lagSeconds: number): boolean {
  const { correlation, pairs } = correlationAt(sentSeconds, waitSeconds, lagSeconds);
  return correlation > MIN_CORRELATION && normalEvidence(correlation * Math.sqrt(pairs)) > SURE;
}
