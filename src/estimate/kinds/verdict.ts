import { atLeast, product, unknown } from '../figure.js';
import type { BufferFigures, Findings, Sign } from '../findings.js';
import type { Diagnosis, Estimate, LinkName } from '../report.js';
import type { QueueName } from './table.js';

type Verdict = Sign & { queue: QueueName; buffer?: BufferFigures };

export function verdictOnOwnLoad(own: Findings): Verdict {
  const bufferSeconds = atLeast(own.heldSeconds, 'The buffer was not seen to overflow.');
  const bufferBytes = product(bufferSeconds, own.link.capacityBps, 1 / 8);
  const none = unknown('This kind of queue has no one size.');
  const sizeless = {
    bufferSeconds: none,
    bufferBytes: none,
    bufferPackets: none,
    queueLimit: 'unknown',
  } as const;
  const buffer = { ...sizeless, bufferSeconds, bufferBytes };
  if (own.slack) return { ...own.slack, queue: 'none', buffer };
  if (own.policing) return { ...own.policing, queue: 'policer', buffer: sizeless };
  if (own.isolation) return { ...own.isolation, queue: 'fair', buffer: sizeless };
  if (own.earlyDrops) return { ...own.earlyDrops, queue: 'aqm', buffer: sizeless };
  return own.ceiling ? { ...own.ceiling, queue: 'drop-tail' } : { ...own.doubt, queue: 'unknown', buffer };
}

export function diagnosisOf(verdict: Verdict, link: LinkName, estimate: Estimate): Diagnosis {
  const { queue, evidence, summary = estimate.loadedWaitSeconds.reason ?? '', advice = null } = verdict;
  return { queue, link, title: `Queue: ${queue}; link: ${link}`, evidence, summary, advice };
}
