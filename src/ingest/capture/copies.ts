import type { ProbeFlow } from '../../probes/flow.js';

const FEWEST_COPIES = 10;

/** Networks seldom copy most of a flow, so that many duplicates are the capture's own doing. */
export function withCopiesExplained(flow: ProbeFlow): ProbeFlow {
  if (flow.duplicates < Math.max(FEWEST_COPIES, flow.probes.length / 2)) return flow;
  const message =
    'Most packets appear more than once, as when a capture covers several interfaces. Each counts once, at its first time.';
  return { ...flow, warnings: [...flow.warnings, { code: 'captured-twice', message }] };
}
