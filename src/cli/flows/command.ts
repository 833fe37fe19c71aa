import { jsonOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';
import { TRACE_POSITIONALS, withTraceArguments } from '../shared/trace-options.js';

/** `flows`: what a trace holds, with the ids that `--flow` takes. */
export const flowsCommand = defineCommand({
  command: `flows ${TRACE_POSITIONALS}`,
  describe: 'List the flows in a trace',
  builder: (parser) => withTraceArguments(parser).option('json', jsonOption),
  examples: [
    ['queuescope flows traces/paper-a.tr.gz', 'The flows of an ns-2 trace'],
    ['queuescope flows sender.pcap receiver.pcap', 'The flows that two captures share'],
    ['queuescope flows wan.pcap*', 'The flows of a rotated capture'],
  ],
  handler: async (flags) => (await import('./list-flows.js')).listFlows(flags),
});
