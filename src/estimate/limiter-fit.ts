// Whether a rate limiter, which knows only when probes came, foretells which of them were lost.
import { isLost, type ProbeBatch } from '../probes/batch.js';

const BUCKET_DEPTHS = [1, 2, 3, 5, 10, 50];
const RATE_STEP = 1.02;
// A bucket of one wastes tokens, so its rate can be well above the rate of the replies.
const HIGHEST_RATE_FACTOR = 4;
const LOWEST_RATE_FACTOR = 0.9;
/** Of Cohen's κ, which is 0 for chance and 1 for a perfect match. Half leaves room for other losses beside a limiter's. */
const LEAST_AGREEMENT = 0.5;
/** Of losses, and of replies, that are foretold rightly. Among hundreds of buckets tried, one will fit fewer by chance. */
const FEWEST_DECISIONS = 8;
const EQUAL_RUNS = { fewest: 5, shortest: 3, share: 0.7 };

/**
 * Replays a token bucket, and returns how much better than chance it foretells the losses: Cohen's
 * κ = (agreed − expected) / (1 − expected). Each mistake resets its tokens to the least change that explains what
 * happened, so that a slightly wrong rate costs a few mistakes, and not all from then on.
 */
function agreementOf(
  { length, sentSeconds, receivedSeconds }: ProbeBatch,
  rate: number,
  depth: number,
): number {
  let tokens = 0;
  let [lost, foretold, both] = [0, 0, 0];
  for (let i = 0; i < length; i++) {
    if (i > 0) tokens = Math.min(tokens + rate * (sentSeconds[i] - sentSeconds[i - 1]), depth);
    const isEmpty = tokens < 1;
    if (isEmpty) foretold++;
    if (isLost(receivedSeconds[i])) {
      lost++;
      if (isEmpty) both++;
      else tokens = 1;
    } else {
      tokens = Math.max(tokens - 1, 0);
    }
  }
  if (both < FEWEST_DECISIONS || length - lost - foretold + both < FEWEST_DECISIONS) return 0;
  const byChance = (lost * foretold) / length;
  return (both - byChance) / ((lost + foretold) / 2 - byChance);
}

function bucketRateOf(probes: ProbeBatch, answeredPerSecond: number): number | null {
  let best = { agreement: LEAST_AGREEMENT, rate: NaN };
  for (
    let rate = LOWEST_RATE_FACTOR * answeredPerSecond;
    rate < HIGHEST_RATE_FACTOR * answeredPerSecond;
    rate *= RATE_STEP
  ) {
    for (const depth of BUCKET_DEPTHS) {
      const agreement = agreementOf(probes, rate, depth);
      if (agreement > best.agreement) best = { agreement, rate };
    }
  }
  return Number.isNaN(best.rate) ? null : best.rate;
}

/** BSD and many firewalls answer the first so many of each second, so the runs of replies have one length. */
function hasEqualRuns({ length, receivedSeconds }: ProbeBatch): boolean {
  const counts = new Map<number, number>();
  let runs = 0;
  for (let i = 0, run = 0; i < length; i++) {
    if (!isLost(receivedSeconds[i])) {
      run++;
      continue;
    }
    if (run > 0) {
      counts.set(run, (counts.get(run) ?? 0) + 1);
      runs++;
    }
    run = 0;
  }
  const needed = Math.max(EQUAL_RUNS.fewest, EQUAL_RUNS.share * runs);
  return [...counts].some(([run, count]) => run >= EQUAL_RUNS.shortest && count >= needed);
}

/** The rate of a token bucket or of a count for each second that explains the losses, or null. The probes start at a loss. */
export function limiterRateOf(probes: ProbeBatch): number | null {
  const { length, sentSeconds, receivedSeconds } = probes;
  const answered = receivedSeconds.reduce((count, received) => count + (isLost(received) ? 0 : 1), 0);
  const answeredPerSecond = answered / (sentSeconds[length - 1] - sentSeconds[0]);
  if (!(answeredPerSecond > 0 && answeredPerSecond < Infinity)) return null;
  return hasEqualRuns(probes) ? answeredPerSecond : bucketRateOf(probes, answeredPerSecond);
}
