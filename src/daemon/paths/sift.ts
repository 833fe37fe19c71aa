import { isLost, type ProbeBatch } from '../../probes/batch.js';
import type { Totals } from '../feed/messages.js';
import { pickProbes, sentAt, withoutRepeats } from './probe-lookup.js';
import type { SeenRuns } from './seen-runs.js';
import type { ProbeWindow } from './window.js';

export interface Sifted {
  /** The probes that are new, and those that were on record as lost and have now arrived. */
  news: ProbeBatch;
  gain: Totals;
  /** How many of the new probes are older than the window. */
  late: number;
}

/** Leaves out what the path already has. It changes nothing, as the news may yet fail to be stored. */
export function sift(post: ProbeBatch, window: ProbeWindow, seen: SeenRuns): Sifted {
  const batch = withoutRepeats(post);
  const kept = [];
  const gain = { sent: 0, lost: 0, recovered: 0 };
  const { startSeconds } = window;
  let late = 0;
  for (let i = 0; i < batch.length; i++) {
    const isLate = sentAt(batch, i) < startSeconds;
    if (isLate && seen.has(batch, i)) continue;
    const fate = isLate ? undefined : window.fateOf(batch, i);
    const lost = isLost(batch.receivedSeconds[i]);
    if (fate === undefined) {
      gain.sent++;
      if (lost) gain.lost++;
      if (isLate) late++;
    } else if (isLost(fate) && !lost) gain.recovered++;
    else continue;
    kept.push(i);
  }
  return { news: pickProbes(batch, kept), gain, late };
}
