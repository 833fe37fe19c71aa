// Whether losses go with the backlog, and from which height.
import { countUpTo, selected, sortedCopy } from '../../../numerics/order.js';
import { SURE_AMONG_MANY } from '../../significance.js';
import { startsLossRun, type Load } from '../load.js';

const logLikelihood = (hits: number, trials: number): number =>
  hits === 0 || hits === trials
    ? 0
    : hits * Math.log(hits / trials) + (trials - hits) * Math.log(1 - hits / trials);

/**
 * The log-likelihood ratio for "the first group has the higher share of hits" in a 2 × 2 table; 0 if it has not.
 * For example, 5 of 10 against 0 of 90 gives 12.9.
 */
export function contrastEvidence(
  hits: number,
  trials: number,
  otherHits: number,
  otherTrials: number,
): number {
  if (!(hits * otherTrials > otherHits * trials)) return 0;
  const pooled = logLikelihood(hits + otherHits, trials + otherTrials);
  return logLikelihood(hits, trials) + logLikelihood(otherHits, otherTrials) - pooled;
}

/**
 * The backlog from which runs of losses begin more often than below it, in seconds; null if chance explains any such
 * difference. Only packets that met less than `underSeconds` count.
 */
export function lossSplitOf(
  load: Load,
  backlogSeconds: Float64Array,
  underSeconds = Infinity,
): number | null {
  const isTrial = (i: number): boolean => backlogSeconds[i] < underSeconds && load.lost[i - 1] !== 1;
  const trials = sortedCopy(selected(backlogSeconds, isTrial));
  const hits = sortedCopy(selected(backlogSeconds, (i) => isTrial(i) && startsLossRun(load, i)));
  let [best, split]: [number, number | null] = [SURE_AMONG_MANY, null];
  hits.forEach((seconds, hitsBelow) => {
    if (seconds <= load.noiseSeconds || seconds === hits[hitsBelow - 1]) return;
    const below = countUpTo(trials, seconds * (1 - Number.EPSILON));
    const evidence = contrastEvidence(hits.length - hitsBelow, trials.length - below, hitsBelow, below);
    if (evidence > best) [best, split] = [evidence, seconds];
  });
  return split;
}
