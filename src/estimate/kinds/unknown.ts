// What is left when no kind claims the evidence.
import { isBaseKnown } from '../delay/waits.js';
import { MIN_RUNS } from '../losses/random-loss.js';
import type { Claim, QueueKind, Sight } from './kind.js';
import { lagSentence } from './lag.js';

function inProbes({ waits, isLoaded, spacing, losses, traits }: Sight): Claim {
  const closer = spacing === 'poisson' ? 'Probe for longer' : 'Use Poisson probes, as queuescope probe sends';
  const start = isBaseKnown(waits) ? '' : ', and start before the load';
  const advice = `${closer}${start}; or let queuescope check load the link.`;
  if (traits.lossOrder === 'unknown')
    return {
      evidence: 'The input does not say which probes were lost, so the losses cannot be tied to the queue.',
      advice,
    };
  if (!isLoaded)
    return { evidence: 'Probes were lost or delayed, but not in a way that shows a queue.', advice };
  return losses.runs.length < MIN_RUNS
    ? {
        evidence:
          'The link was loaded, but the queue was hardly seen to drop, and its waits show no ceiling.',
        advice,
      }
    : { evidence: 'The link was loaded, but the losses fit neither a full buffer nor early drops.', advice };
}

/** The last row of the table, which claims everything. */
export const unknownKind: QueueKind = {
  title: 'Queue of unknown kind',
  sizeless: null,
  omits: [],
  inProbes,
  inOwnLoad: ({ doubt }) => doubt,
  summary: lagSentence,
  advice: () => null,
};
