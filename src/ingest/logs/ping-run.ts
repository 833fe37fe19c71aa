import type { NumberedFlow } from './numbered-flow.js';

/** One call of ping. */
export interface Run {
  flow: NumberedFlow;
  hasHeader: boolean;
  isWindows: boolean;
  /** The highest number known to have been sent. */
  highestSeq: number | undefined;
  lines: number;
  hasUntimedReplies: boolean;
  lastDelaySeconds: number;
  longestDelaySeconds: number;
}

/** `stopped`: ping is known not to have waited for its last replies. */
export type Ending = 'stopped' | 'summarized';

/** How many of the run's last probes may still have been on their way when the log ended. */
export function inFlightAtEnd(run: Run, ending: Ending): number {
  const { flow, highestSeq = 0, lastDelaySeconds, longestDelaySeconds } = run;
  if (run.isWindows) return 0;
  const most = Math.ceil(longestDelaySeconds / flow.intervalSeconds);
  if (ending === 'stopped') return most;
  // "^C" goes to the terminal and not to a file, and -w leaves no mark. If ping did not wait, about as many
  // probes lack a reply as fit in the last round trip.
  const unanswered = highestSeq - (flow.lastSeq ?? highestSeq);
  const fitting = Math.floor(lastDelaySeconds / flow.intervalSeconds);
  return fitting > 0 && unanswered >= fitting - 1 && unanswered <= most + 1 ? unanswered : 0;
}
