import { InputError, UsageError } from '../../common/errors.js';
import { formatBytes } from '../../common/units.js';
import { chooseFlow } from '../../ingest/choose-flow.js';
import type { Trace } from '../../ingest/format.js';
import { readTrace } from '../../ingest/read-trace.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { ProgressLine, tell } from './output.js';
import type { TraceFlags } from './trace-options.js';

/** A path, for messages. */
export const nameOfInput = (path: string): string => (path === '-' ? 'standard input' : path);

/** What the parts of one rotated capture have in common. */
const stemOf = (path: string): string => path.replace(/\.(gz|xz|zst|bz2|lz4)$/, '').replace(/\d+/g, '');

/** A shell turns `a.pcap* b.pcap*` into one list, so a list whose names change once is two captures. */
function inputsOf({ trace, receiver, parts = [] }: TraceFlags): [string | string[], (string | string[])?] {
  // yargs drops a bare "-" from a list without a word.
  if (receiver !== undefined && ![trace, receiver].includes('-') && process.argv.includes('-')) {
    throw new UsageError('standard input can be only the first or the second input');
  }
  if (receiver === undefined || parts.length === 0) return [trace, receiver];
  const paths = [trace, receiver, ...parts];
  const changes = paths.flatMap((path, i) => (i > 0 && stemOf(path) !== stemOf(paths[i - 1]) ? [i] : []));
  return changes.length === 1 ? [paths.slice(0, changes[0]), paths.slice(changes[0])] : [paths];
}

/** Reads the command's trace, with a line of progress on a terminal. */
export async function readWithProgress(flags: TraceFlags, isForDefaultFlow = false): Promise<Trace> {
  const [input, receiver] = inputsOf(flags);
  const progress = new ProgressLine();
  const onProgress = (bytesRead: number, totalBytes: number | null): void => {
    const share = totalBytes
      ? ` of ${formatBytes(totalBytes)} (${Math.floor((100 * bytesRead) / totalBytes)} %)`
      : '';
    progress.show(`Read ${formatBytes(bytesRead)}${share}`);
  };
  try {
    return await readTrace(input, {
      receiver,
      flowId: flags.flow,
      isForDefaultFlow,
      countCrossTraffic: true,
      rtpClockRateHz: flags.clockRate,
      intervalSeconds: flags.interval,
      onProgress,
    });
  } finally {
    progress.clear();
  }
}

/** The flow that the flags choose, with the trace's warnings among its own. */
export async function readChosenFlow(flags: TraceFlags): Promise<ProbeFlow> {
  const trace = await readWithProgress(flags, flags.flow === undefined);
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
