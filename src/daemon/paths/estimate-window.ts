import { analyzeFlow } from '../../estimate/analyze.js';
import type { AnalyzeOptions, Report } from '../../estimate/report.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { originFor, sentAt } from './probe-lookup.js';

/** What the daemon asks of a thread. The answer is a report. */
export interface Question {
  flow: ProbeFlow;
  options: AnalyzeOptions;
}

/**
 * Joining posts leaves rounding errors that depend on where they were cut. This gives each time the value
 * that it would have if the window were read from one table, so the estimate is the same to the last digit.
 */
function settle(times: Float64Array, shiftSeconds: number, hasOrigin: boolean): void {
  for (let i = 0; i < times.length; i++) {
    const time = times[i] + shiftSeconds;
    if (!Number.isFinite(time)) continue;
    const whole = hasOrigin ? Math.floor(time) : 0;
    times[i] = whole + Math.round((time - whole) * 1e9) / 1e9;
  }
}

/** The report on a path's window. It changes the flow's times, so it must be given a copy. */
export function estimateWindow({ flow, options }: Question): Report {
  const { probes } = flow;
  const originSeconds = probes.length > 0 ? originFor(sentAt(probes, 0)) : 0;
  const shiftSeconds = probes.originSeconds - originSeconds;
  settle(probes.sentSeconds, shiftSeconds, originSeconds !== 0);
  settle(probes.receivedSeconds, shiftSeconds, originSeconds + probes.receiverOffsetSeconds !== 0);
  return analyzeFlow({ ...flow, probes: { ...probes, originSeconds } }, options);
}
