// Before the stages: which of a flow's probes are a fair sample of the path, and what the others add.
import type { Warning } from '../common/warning.js';
import type { ProbeFlow } from '../probes/flow.js';
import { pairCapacityOf, splitClosePairs } from './link/close-pairs.js';
import { replyLimitOf, withoutLosses } from './reply-limit.js';
import type { Figure } from './report.js';

/** The probes that the stages read. */
export interface Sample {
  flow: ProbeFlow;
  /** What the close pairs show, if any were sent. */
  pairCapacity?: Figure;
  /** What the close pairs add to the load, in bit/s. */
  extraBps: number;
  /** Set if the far end limits its replies. The losses are then left out, since they say nothing of a queue. */
  replyLimit?: Warning;
}

/** For a flow in sending order. */
export function sampleOf(whole: ProbeFlow): Sample {
  const { flow, pairs } = splitClosePairs(whole);
  if (pairs) return { flow, pairCapacity: pairCapacityOf(pairs, flow), extraBps: pairs.loadBps };
  const limit = replyLimitOf(flow);
  return limit
    ? { flow: withoutLosses(flow), extraBps: 0, replyLimit: limit.warning }
    : { flow, extraBps: 0 };
}
