import { defineCommand } from '../shared/command.js';
import { TRACE_POSITIONALS, withFlowArguments } from '../shared/trace-options.js';

/** `extract`: any trace to the probe table that every command reads. */
export const extractCommand = defineCommand({
  command: `extract ${TRACE_POSITIONALS}`,
  describe: 'Print one flow as a probe table',
  builder: (parser) =>
    withFlowArguments(parser).option('annotate', {
      type: 'boolean',
      describe: 'Start with a comment line that keeps what the columns cannot, such as "round trip"',
    }),
  examples: [
    ['queuescope extract traces/paper-a.tr.gz > probes.csv', 'The most probe-like flow'],
    ['queuescope extract ping.txt --annotate > probes.csv', 'A table that analyzes as the log does'],
  ],
  handler: async (flags) => (await import('./extract-flow.js')).extractFlow(flags),
});
