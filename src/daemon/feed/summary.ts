import { NOTHING_KNOWN } from '../paths/last-known.js';
import { pointOf, type EstimateMessage, type PathSummary } from './messages.js';

type Condition = Pick<PathSummary, 'state' | 'reason' | 'sinceSeconds'>;

/** What a path's probes say of it. Its condition also depends on the time, and on its input. */
export type PathFacts = Omit<PathSummary, keyof Condition | 'stale'>;

const NO_OUTAGES = { count: 0, latest: null };

/** Of a path from which nothing has come. */
export function blankFacts(name: string, tickSeconds: number): PathFacts {
  return {
    name,
    heardSeconds: 0,
    totals: { sent: 0, lost: 0, recovered: 0 },
    outages: NO_OUTAGES,
    warnings: [],
    diagnosis: null,
    latest: pointOf({ tickSeconds }),
    lastKnown: NOTHING_KNOWN,
  };
}

/** An earlier release's estimate, from a fleet's stream, has no outages, memory or diagnosis. */
export function factsOf(estimate: EstimateMessage): PathFacts {
  const { path: name, heardSeconds, totals, outages = NO_OUTAGES, lastKnown = NOTHING_KNOWN } = estimate;
  const { warnings, diagnosis } = estimate.report;
  return {
    name,
    heardSeconds,
    totals,
    outages,
    warnings: warnings.map(({ code }) => code),
    diagnosis: diagnosis ? { queue: diagnosis.queue, link: diagnosis.link, title: diagnosis.title } : null,
    latest: pointOf(estimate),
    lastKnown,
  };
}

/** `trouble` is what the daemon knows to be wrong. A state with no start of its own starts at `atSeconds`. */
export function conditionOf(
  { totals, outages, heardSeconds }: PathFacts,
  isStale: boolean,
  trouble: string | undefined,
  atSeconds: number,
): Condition {
  if (totals.sent - totals.lost + totals.recovered === 0) {
    const reason = trouble ?? (totals.sent > 0 ? 'every probe so far was lost' : 'no probe has come yet');
    return { state: 'never-answered', reason, sinceSeconds: atSeconds };
  }
  // Once its sender has gone silent too, nobody knows whether an outage goes on.
  if (outages.latest?.endSeconds === null && (!isStale || trouble)) {
    const reason = trouble ?? 'probes are sent, and none arrives';
    return { state: 'outage', reason, sinceSeconds: outages.latest.startSeconds };
  }
  if (!isStale) return { state: 'up', reason: null, sinceSeconds: atSeconds };
  const reason =
    trouble ?? 'no probes come: their sender has stopped, or cannot reach the far end or the daemon';
  return { state: 'stale', reason, sinceSeconds: heardSeconds };
}
