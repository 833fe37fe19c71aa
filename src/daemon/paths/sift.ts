import { isLost, type ProbeBatch } from '../../probes/batch.js';
import type { Totals } from '../feed/messages.js';
import { pickProbes, sentAt, withoutRepeats } from './probe-lookup.js';
import type { SeenRuns } from './seen-runs.js';
import type { ProbeWindow } from './window.js';

/** What a post adds to a path. */
export interface Sifted {
  /** The probes that are new, and those that were on record as lost and have now arrived. */
  news: ProbeBatch;
  gain: Totals;
}

/** Leaves out what the path already has. It changes nothing, as the news may yet fail to be stored. */
export function sift(post: ProbeBatch, window: ProbeWindow, seen: SeenRuns): Sifted {
  const batch = withoutRepeats(post);
  const kept = [];
  const gain = { sent: 0, lost: 0, recovered: 0 };
  const { startSeconds } = window;
  for (let i = 0; i < batch.length; i++) {
    const isLate = sentAt(batch, i) < startSeconds;
    const fate = isLate ? undefined : window.fateOf(batch, i);
    const isSeen = isLate || window.isEmpty ? seen.has(batch, i) : seen.hasOutOfPlace(batch, i);
    if (fate === undefined && isSeen) continue;
    const lost = isLost(batch.receivedSeconds[i]);
    if (fate === undefined) {
      gain.sent++;
      if (lost) gain.lost++;
    } else if (isLost(fate) && !lost) gain.recovered++;
    else continue;
    kept.push(i);
  }
  return { news: pickProbes(batch, kept), gain };
}
