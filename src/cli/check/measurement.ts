import type { Direction } from '../../live/check/wire.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { CheckReport } from '../../report/check-report.js';

/** What a check hands to the estimator and the report, however it loaded the path. */
export interface Measurement {
  flows: Partial<Record<Direction, ProbeFlow>>;
  check: CheckReport['check'];
}
