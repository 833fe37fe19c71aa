// A policer drops what exceeds its rate and bucket, and queues nothing.
import type { QueueKind } from './kind.js';
import { shaperAdvice } from './lag.js';

/** Small probes pass a policer almost untouched, so only a flow that loads the link can name one. */
export const policer: QueueKind = {
  title: 'Policer',
  sizeless: 'A policer has no queue: it drops what exceeds its rate and bucket.',
  omits: ['nonOverflowLossShare'],
  inProbes: () => null,
  inOwnLoad: ({ policing }) => policing,
  summary: () =>
    'It adds no delay, but drops packets in bursts once the bucket is empty, so video freezes and transfers stall.',
  advice: shaperAdvice,
};
