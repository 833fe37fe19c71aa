// Each spell with its own figures, as the report gives it.
import { isLost, type ProbeBatch } from '../../probes/batch.js';
import type { Waits } from '../delay/waits.js';
import { unknown } from '../figure.js';
import type { Figure, Period } from '../report.js';
import { waitQuantile } from '../wait-quantiles.js';
import type { Span } from './outages.js';
import type { Spell } from './spells.js';

const NO_WAITS = unknown('No probe crossed the queue in this period.');

/** From the span's first probe to the next span's, in seconds. */
export function secondsOf({ length, sentSeconds }: ProbeBatch, { start, end }: Span): number {
  return sentSeconds[Math.min(end, length - 1)] - sentSeconds[start];
}

/** The probes of the span that never arrived. */
export function lostIn({ receivedSeconds }: ProbeBatch, { start, end }: Span): number {
  let lost = 0;
  for (let i = start; i < end; i++) if (isLost(receivedSeconds[i])) lost++;
  return lost;
}

/** `waits` are the spell's own, and null if it has none. */
export function periodOf(
  probes: ProbeBatch,
  spell: Spell,
  waits: Waits | null,
  crossCarriedBps: Figure,
): Period {
  const startSeconds = probes.sentSeconds[spell.start] - probes.sentSeconds[0];
  return {
    startSeconds,
    endSeconds: startSeconds + secondsOf(probes, spell),
    state: spell.state,
    sent: spell.end - spell.start,
    lost: lostIn(probes, spell),
    waitP50Seconds: waits ? waitQuantile(waits, 0.5) : NO_WAITS,
    waitP90Seconds: waits ? waitQuantile(waits, 0.9) : NO_WAITS,
    crossCarriedBps: waits ? crossCarriedBps : NO_WAITS,
  };
}
