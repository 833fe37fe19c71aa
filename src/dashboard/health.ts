// How a path is doing, in one word: its state, and for one that is up, what a call over it would meet.
import { HARMS_CALLS_LOSS_SHARE, HARMS_CALLS_SECONDS } from '../common/call-limits.js';
import { formatPercent, formatSeconds } from '../common/units.js';
import type { PathSummary } from '../daemon/feed/messages.js';

/** One way that a path can be. */
export interface Health {
  word: string;
  /** The name of its colour in the stylesheet. */
  tone: 'down' | 'silent' | 'poor' | 'prone' | 'good';
  meaning: string;
  holdsFor: (path: PathSummary) => boolean;
  /** Of two paths that are this way, the one with more of this is the worse. */
  degreeOf: (path: PathSummary) => number;
}

const waitOf = ({ latest }: PathSummary): number => latest.waitP50Seconds.value ?? 0;
const lossOf = ({ latest }: PathSummary): number => latest.lossProbability ?? 0;
const loadedWaitOf = ({ lastKnown }: PathSummary): number => lastKnown.loadedWaitSeconds.value ?? 0;
/** Trouble that has just begun is the news. */
const newnessOf = ({ sinceSeconds }: PathSummary): number => sinceSeconds;
const HARMFUL_WAIT = formatSeconds(HARMS_CALLS_SECONDS);

/** The worst first. A path is the first of these that holds for it. */
export const HEALTHS: Health[] = [
  {
    word: 'outage',
    tone: 'down',
    meaning: 'Probes go out and nothing gets through',
    holdsFor: ({ state }) => state === 'outage',
    degreeOf: newnessOf,
  },
  {
    word: 'never answered',
    tone: 'down',
    meaning: 'Not one probe has arrived yet',
    holdsFor: ({ state }) => state === 'never-answered',
    degreeOf: () => 0,
  },
  {
    word: 'stale',
    tone: 'silent',
    meaning: 'No probes come, so nothing is known of the present',
    holdsFor: ({ state }) => state === 'stale',
    degreeOf: newnessOf,
  },
  {
    word: 'lagging',
    tone: 'poor',
    meaning: `The median wait is over ${HARMFUL_WAIT}`,
    holdsFor: (path) => waitOf(path) > HARMS_CALLS_SECONDS,
    degreeOf: waitOf,
  },
  {
    word: 'lossy',
    tone: 'poor',
    meaning: `Over ${formatPercent(HARMS_CALLS_LOSS_SHARE)} of the probes are lost`,
    holdsFor: (path) => lossOf(path) > HARMS_CALLS_LOSS_SHARE,
    degreeOf: lossOf,
  },
  {
    word: 'lags under load',
    tone: 'prone',
    meaning: `The median wait was over ${HARMFUL_WAIT} when the link was last loaded`,
    holdsFor: (path) => loadedWaitOf(path) > HARMS_CALLS_SECONDS,
    degreeOf: loadedWaitOf,
  },
  {
    word: 'up',
    tone: 'good',
    meaning: 'Probes arrive, and no harmful wait or loss was seen',
    holdsFor: () => true,
    degreeOf: ({ latest }) => latest.waitP99Seconds.value ?? 0,
  },
];

/** The first of `HEALTHS` that holds. */
export const healthOf = (path: PathSummary): Health => HEALTHS.find(({ holdsFor }) => holdsFor(path))!;

/** Orders by health alone. */
export const byHealth = (a: PathSummary, b: PathSummary): number =>
  HEALTHS.indexOf(healthOf(a)) - HEALTHS.indexOf(healthOf(b));

/** Orders by health, and then by its degree. */
export function worstFirst(a: PathSummary, b: PathSummary): number {
  const { degreeOf } = healthOf(a);
  return byHealth(a, b) || degreeOf(b) - degreeOf(a);
}
