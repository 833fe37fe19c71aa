import type { Argv } from 'yargs';
import { numberOption, textOption, timeOption } from './options.js';

/** Follows a command's name: `analyze ${TRACE_POSITIONALS}`. */
export const TRACE_POSITIONALS = '<trace> [receiver] [parts..]';

/** What a command that reads a trace is told. */
export interface TraceFlags {
  trace: string;
  receiver?: string;
  /** More files, as a shell makes of `wan.pcap*`. */
  parts?: string[];
  flow?: string;
  clockRate?: number;
  interval?: number;
}

/** `--flow`. */
export const flowOption = textOption(
  'The id of the flow to use, or "tcp" for the largest TCP transfer; the most probe-like if left out',
);

/** What the user may tell the readers. */
export const readerOptions: Record<'clock-rate' | 'interval', ReturnType<typeof timeOption>> = {
  'clock-rate': numberOption('clock-rate', 'The RTP clock rate in Hz, such as 48k; inferred if left out'),
  interval: timeOption('interval', 'The time between probes, for logs with no send times, such as 200ms'),
};

/** Adds the positionals and the readers' flags. Call it first, and chain a command's own flags after it. */
export function withTraceArguments(parser: Argv): Argv<Omit<TraceFlags, 'flow'>> {
  return (
    parser
      .positional('trace', {
        type: 'string',
        demandOption: true,
        describe:
          'A trace, capture, log or probe table, compressed or not; a folder or pattern of rotated captures; - is standard input',
      })
      .positional('receiver', {
        type: 'string',
        describe: "The receiver's capture, if trace is the sender's; or the next part of a rotated capture",
      })
      .positional('parts', { type: 'string', array: true, describe: 'More parts of a rotated capture' })
      // Without a count, yargs takes a bare "-" for a flag and loses it.
      .nargs({ trace: 1, receiver: 1 })
      .options(readerOptions)
  );
}

/** As `withTraceArguments`, and `--flow`. */
export function withFlowArguments(parser: Argv): Argv<TraceFlags> {
  return withTraceArguments(parser).option('flow', flowOption);
}
