import { InputError, UsageError } from '../common/errors.js';
import { chooseFlow } from '../ingest/choose-flow.js';
import type { Trace } from '../ingest/format.js';
import { readTrace } from '../ingest/read-trace.js';
import type { ProbeFlow } from '../probes/flow.js';
import { formatBytes } from '../report/units.js';
import { ProgressLine, tell } from './output.js';
import type { TraceFlags } from './trace-input.js';

export const nameOfInput = (path: string): string => (path === '-' ? 'standard input' : path);

export async function readWithProgress(flags: TraceFlags): Promise<Trace> {
  if (flags.trace === '-' && flags.receiver === '-') {
    throw new UsageError('only one of the two captures can come from standard input');
  }
  const progress = new ProgressLine();
  const onProgress = (bytesRead: number, totalBytes: number | null): void => {
    const share = totalBytes
      ? ` of ${formatBytes(totalBytes)} (${Math.floor((100 * bytesRead) / totalBytes)} %)`
      : '';
    progress.show(`Read ${formatBytes(bytesRead)}${share}`);
  };
  try {
    return await readTrace(flags.trace, {
      receiver: flags.receiver,
      flowId: flags.flow,
      countCrossTraffic: true,
      rtpClockRateHz: flags.clockRate,
      intervalSeconds: flags.interval,
      onProgress,
    });
  } finally {
    progress.clear();
  }
}

export async function readChosenFlow(flags: TraceFlags): Promise<ProbeFlow> {
  const trace = await readWithProgress(flags);
  try {
    const flow = chooseFlow(trace, flags.flow);
    return { ...flow, warnings: [...trace.warnings, ...flow.warnings] };
  } catch (error) {
    // A cut-off or damaged file may be why the flow is missing.
    for (const { message } of trace.warnings) tell(message);
    if (error instanceof InputError || error instanceof UsageError) {
      error.message = `${nameOfInput(flags.trace)}: ${error.message}`;
    }
    throw error;
  }
}
