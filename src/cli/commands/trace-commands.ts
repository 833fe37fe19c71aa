import { defineCommand, jsonOption, type Command } from '../options.js';
import { TRACE_POSITIONALS, withFlowArguments, withTraceArguments } from '../trace-input.js';

const flowsCommand = defineCommand({
  command: `flows ${TRACE_POSITIONALS}`,
  describe: 'List the flows in a trace',
  builder: (parser) =>
    withTraceArguments(parser)
      .option('json', jsonOption)
      .example('$0 flows traces/paper-a.tr.gz', 'The flows of an ns-2 trace')
      .example('$0 flows sender.pcap receiver.pcap', 'The flows that two captures share')
      .example('$0 flows wan.pcap*', 'The flows of a rotated capture'),
  handler: async (flags) => (await import('../list-flows.js')).listFlows(flags),
});

const extractCommand = defineCommand({
  command: `extract ${TRACE_POSITIONALS}`,
  describe: 'Print one flow as a probe table',
  builder: (parser) =>
    withFlowArguments(parser)
      .option('annotate', {
        type: 'boolean',
        describe: 'Start with a comment line that keeps what the columns cannot, such as "round trip"',
      })
      .example('$0 extract traces/paper-a.tr.gz > probes.csv', 'The most probe-like flow')
      .example('$0 extract ping.txt --annotate > probes.csv', 'A table that analyzes as the log does'),
  handler: async (flags) => (await import('../extract-flow.js')).extractFlow(flags),
});

/** `flows` and `extract`. */
export const traceCommands: Command[] = [flowsCommand, extractCommand];
