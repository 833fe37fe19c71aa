import { concatBatches, inSendingOrder, sliceBatch, type ProbeBatch } from '../../probes/batch.js';
import { firstSentFrom, SAME_INSTANT_SECONDS, sentAt } from './probe-lookup.js';
import type { ProbeWindow } from './window.js';

/** So many probes far ahead are no slip: the clock has leapt. So many are also a window worth guarding. */
const CONVINCING_PROBES = 10;

/** A post's probes, sorted by whether their send times can be believed. */
export interface Sieved {
  /** With those that were held back before, if this post bears them out. */
  credible: ProbeBatch;
  doubtful: ProbeBatch;
}

/** Whether the probes that are missing between `past` and `batch`'s probe `index` would have filled the gap. */
function isExplained(past: ProbeBatch, batch: ProbeBatch, index: number): boolean {
  const last = past.length - 1;
  const meanGapSeconds = (sentAt(past, last) - sentAt(past, 0)) / last;
  return (
    sentAt(batch, index) - sentAt(past, last) <= 2 * meanGapSeconds * (batch.seq[index] - past.seq[last])
  );
}

/** Keeps a few rows that are dated far ahead from pushing all the others out of the window. */
export class LeapGuard {
  private held: ProbeBatch | undefined;

  /** Send times up to `expectedSeconds` are believed: the daemon's own clock says that so much time has passed. */
  sieve(batch: ProbeBatch, window: ProbeWindow, expectedSeconds: number): Sieved {
    const at = this.firstDoubtful(batch, window, expectedSeconds);
    const [credible, doubtful] = [sliceBatch(batch, 0, at), sliceBatch(batch, at)];
    const hasMovedOn = at > 0 && sentAt(batch, at - 1) > window.newestSeconds;
    const earlier = this.held;
    if (hasMovedOn) this.held = undefined;
    if (doubtful.length > 0) this.held = concatBatches(this.held ? [this.held, doubtful] : [doubtful]);
    const isLeap = (this.held?.length ?? 0) >= CONVINCING_PROBES;
    if (!earlier || !(isLeap || hasMovedOn)) return { credible, doubtful };

    if (isLeap) this.held = undefined;
    const believed = isLeap ? batch : credible;
    const all = inSendingOrder(concatBatches([believed, earlier]));
    const end = firstSentFrom(all, sentAt(believed, believed.length - 1) + SAME_INSTANT_SECONDS);
    return { credible: sliceBatch(all, 0, end), doubtful: sliceBatch(batch, believed.length) };
  }

  private firstDoubtful(batch: ProbeBatch, window: ProbeWindow, expectedSeconds: number): number {
    for (let i = Math.max(0, batch.length - CONVINCING_PROBES + 1); i < batch.length; i++) {
      const previousSeconds = i > 0 ? sentAt(batch, i - 1) : -Infinity;
      const reachSeconds = Math.max(previousSeconds, window.newestSeconds, expectedSeconds);
      if (sentAt(batch, i) <= reachSeconds + window.spanSeconds / 2) continue;
      const past = i >= CONVINCING_PROBES ? sliceBatch(batch, 0, i) : window.probes();
      if (past.length >= CONVINCING_PROBES && !isExplained(past, batch, i)) return i;
    }
    return batch.length;
  }
}
