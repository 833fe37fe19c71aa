// A full buffer stays full until a packet leaves, so it drops the end of a burst. An AQM picks packets anywhere in it.
import { excessEvidence } from '../../../numerics/evidence.js';
import { SURE } from '../../significance.js';
import { CLOSE_SHARE } from '../levels.js';
import type { Load } from '../load.js';

/** How the runs of losses lie among packets sent close together. */
export interface LossOrder {
  /** `tail`: runs last to the end of their burst. `single`: the packet right behind a lost one gets in;
   * `maybe-single` if too few show it to be sure. */
  pattern: 'tail' | 'single' | 'maybe-single' | 'unclear';
  /** Runs whose first loss had a packet close behind it. */
  followed: number;
  /** Those in which that packet arrived. */
  admitted: number;
}

/** An AQM seldom drops a third of the packets. A full buffer behind a slower hop may admit every second one. */
const LEAST_ADMITTED_SHARE = 2 / 3;
/** The 10 % level: enough to withhold a name, and not to give one. */
const SUGGESTIVE = Math.log(10);

/** `starts` are the first packets of runs of losses, and packets within `closeSeconds` were sent together. */
export function lossOrderOf(load: Load, starts: readonly number[], closeSeconds: number): LossOrder {
  const { sentSeconds, lost } = load;
  const isCloseBehind = (i: number): boolean => sentSeconds[i] - sentSeconds[i - 1] <= closeSeconds;
  let [followed, admitted, beganInBurst, endedInBurst] = [0, 0, 0, 0];
  for (const start of starts) {
    let end = start;
    while (lost[end]) end++;
    if (isCloseBehind(start)) beganInBurst++;
    if (isCloseBehind(end)) endedInBurst++;
    if (isCloseBehind(start + 1)) followed++;
    if (isCloseBehind(start + 1) && !lost[start + 1]) admitted++;
  }
  const isMajority = (hits: number, trials: number): boolean => excessEvidence(hits, trials, 0.5) > SURE;
  // Drops that ignore the order end inside a burst as often as they begin there.
  const endsBursts = beganInBurst > 2 * endedInBurst && isMajority(beganInBurst, beganInBurst + endedInBurst);
  const singleEvidence =
    admitted > LEAST_ADMITTED_SHARE * followed ? excessEvidence(admitted, followed, CLOSE_SHARE) : 0;
  const otherwise =
    singleEvidence > SURE ? 'single' : singleEvidence > SUGGESTIVE ? 'maybe-single' : 'unclear';
  const isTail = endsBursts || isMajority(followed - admitted, followed);
  return { pattern: isTail ? 'tail' : otherwise, followed, admitted };
}
