import type { ProbeFlow } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import type { Findings } from '../findings.js';
import type { AnalyzeOptions } from '../report.js';

/** What a flow that loads the link itself shows; null for light probes. */
export const readOwnLoad: (flow: ProbeFlow, waits: Waits, options: AnalyzeOptions) => Findings | null = () =>
  null;
