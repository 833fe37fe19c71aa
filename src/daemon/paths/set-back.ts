import type { ProbeBatch } from '../../probes/batch.js';
import type { ProbeTraits } from '../../probes/flow.js';
import { pickProbes, sentAt } from './probe-lookup.js';
import type { ProbeWindow } from './window.js';

/** Smaller steps mix too few probes to matter. Times inferred from video frames go back by up to a second anyway. */
const MIN_STEP_SECONDS: Record<ProbeTraits['sendTimes'], number> = { measured: 0.1, inferred: 1, nominal: 1 };
/** Stands in for the time between the two probes around a step, which nobody knows. */
const GAP_SECONDS = 0.01;

/** Probes on either side of a moment when their sender's clock was set back. */
export interface SetBack {
  before: ProbeBatch;
  after: ProbeBatch;
  /** Taken off the earlier times, it puts them just before the later ones. */
  seconds: number;
}

function carriesOn(batch: ProbeBatch, window: ProbeWindow): boolean {
  for (let i = 1; i < batch.length; i++) if (batch.seq[i] <= batch.seq[i - 1]) return false;
  return sentAt(batch, 0) >= window.newestSeconds;
}

/**
 * Finds the first place where the sequence numbers go on and the send times go back. A backlog, a sender that
 * restarts and numbers that wrap do not look like that: in each, the next number was also sent next.
 */
export function findSetBack(
  batch: ProbeBatch,
  window: ProbeWindow,
  traits: ProbeTraits,
): SetBack | undefined {
  if (batch.length === 0 || carriesOn(batch, window)) return undefined;
  const indices = Array.from(batch.seq.keys());
  const marks = indices.map((i) => ({ seq: batch.seq[i], seconds: sentAt(batch, i) }));
  if (!window.isEmpty) marks.push({ seq: window.newestSeq, seconds: window.newestSeconds });
  marks.sort((a, b) => a.seq - b.seq);

  for (let i = 0; i + 1 < marks.length; i++) {
    const [previous, last, first, next] = [marks[i - 1], marks[i], marks[i + 1], marks[i + 2]];
    const [skip, stepSeconds] = [first.seq - last.seq, last.seconds - first.seconds];
    if (skip < 1 || skip > 2 || stepSeconds < MIN_STEP_SECONDS[traits.sendTimes]) continue;
    if (previous?.seq === last.seq || next?.seq === first.seq) continue;
    // One row from long ago may be a slip. It passes as late, and the next one, two numbers on, confirms it.
    const isConfirmed = next ? next.seconds - first.seconds < stepSeconds : skip === 2;
    if (stepSeconds > window.spanSeconds && !isConfirmed) continue;
    const side = (isAfter: boolean): ProbeBatch =>
      pickProbes(
        batch,
        indices.filter((index) => batch.seq[index] > last.seq === isAfter),
      );
    return { before: side(false), after: side(true), seconds: stepSeconds + GAP_SECONDS };
  }
  return undefined;
}
