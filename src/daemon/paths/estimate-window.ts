import { analyzeFlow } from '../../estimate/analyze.js';
import type { AnalyzeOptions, Report } from '../../estimate/report.js';
import type { ProbeFlow } from '../../probes/flow.js';

/** What the daemon asks of a thread. The answer is a report. */
export interface Question {
  flow: ProbeFlow;
  options: AnalyzeOptions;
}

/**
 * Joining posts leaves rounding errors that depend on where they were cut. This gives each time the value
 * that it would have if the window were read from one table, so the estimate is the same to the last digit.
 */
function roundToNanoseconds(times: Float64Array, hasOrigin: boolean): void {
  for (let i = 0; i < times.length; i++) {
    if (!Number.isFinite(times[i])) continue;
    const whole = hasOrigin ? Math.floor(times[i]) : 0;
    times[i] = whole + Math.round((times[i] - whole) * 1e9) / 1e9;
  }
}

/** The report on a path's window. It changes the flow's times, so it must be given a copy. */
export function estimateWindow({ flow, options }: Question): Report {
  const { sentSeconds, receivedSeconds, originSeconds, receiverOffsetSeconds } = flow.probes;
  roundToNanoseconds(sentSeconds, originSeconds !== 0);
  roundToNanoseconds(receivedSeconds, originSeconds + receiverOffsetSeconds !== 0);
  return analyzeFlow(flow, options);
}
