import type { ProbeFlow } from '../../probes/flow.js';
import { waitsOf, type Waits } from '../delay/waits.js';
import type { AnalyzeOptions } from '../report.js';

/** The waits of a flow that is marked as the load; null if no packet has a delay. */
export function loadWaitsOf(flow: ProbeFlow, options: AnalyzeOptions): Waits | null {
  return waitsOf(flow, options);
}
