// The fifth stage: the kind of queue, and the words for it.
import { unknown } from '../figure.js';
import type { BufferFigures } from '../findings.js';
import type { Diagnosis, Estimate, FigureName, LinkName } from '../report.js';
import type { Claim, QueueKind } from './kind.js';
import { QUEUE_KINDS, type QueueName } from './table.js';

/** The claim of the kind that won. */
export interface Verdict extends Claim {
  queue: QueueName;
}

const LINK_TITLES: Record<LinkName, string> = {
  constant: ', on a link of constant rate',
  varying: ', on a link whose rate varies',
  slotted: ', on a link that sends in bursts',
  unknown: '',
};
const BUFFER_FIGURES: FigureName[] = ['bufferSeconds', 'bufferPackets', 'bufferBytes'];

/** Asks each kind in turn. */
export function verdictOf(claimOf: (kind: QueueKind) => Claim | null | undefined): Verdict {
  for (const [queue, kind] of Object.entries(QUEUE_KINDS) as [QueueName, QueueKind][]) {
    const claim = claimOf(kind);
    if (claim) return { ...claim, queue };
  }
  throw new Error('the last kind of queue must claim everything');
}

/** The buffer as the kind measured it; else no figure if it has no size, and `bounds` if it has. */
export function bufferOf({ queue, buffer }: Verdict, bounds: () => BufferFigures): BufferFigures {
  const { sizeless } = QUEUE_KINDS[queue];
  if (sizeless === null) return buffer ?? bounds();
  const figure = unknown(sizeless);
  return { bufferSeconds: figure, bufferBytes: figure, bufferPackets: figure, queueLimit: 'unknown' };
}

/** The verdict in words that fit the figures. */
export function diagnosisOf(verdict: Verdict, link: LinkName, estimate: Estimate): Diagnosis {
  const kind = QUEUE_KINDS[verdict.queue];
  const hasBucket = verdict.queue === 'policer' || estimate.burstBytes.value !== null;
  return {
    queue: verdict.queue,
    link,
    title: kind.title + LINK_TITLES[link],
    evidence: verdict.evidence,
    summary: verdict.summary ?? kind.summary(estimate),
    advice: verdict.advice ?? kind.advice(estimate, link),
    inapplicable: [
      ...(kind.sizeless ? BUFFER_FIGURES : []),
      ...kind.omits,
      ...(hasBucket ? [] : ['burstBytes' as const]),
    ],
  };
}
