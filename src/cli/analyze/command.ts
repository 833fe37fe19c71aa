import { estimatorOptions, htmlOption, jsonOption, timeOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';
import { TRACE_POSITIONALS, withFlowArguments } from '../shared/trace-options.js';

/** `analyze`: the report on one flow of a trace. */
export const analyzeCommand = defineCommand({
  command: `analyze ${TRACE_POSITIONALS}`,
  describe: "Name the bottleneck's queue, and estimate its buffer and cross traffic, from a trace",
  builder: (parser) =>
    withFlowArguments(parser).options({
      ...estimatorOptions,
      start: timeOption(
        'start',
        'Leave out the probes before this time into the trace, such as 10s',
        'not-negative',
      ),
      end: timeOption('end', 'Leave out the probes from this time into the trace on'),
      convergence: { type: 'boolean', describe: 'Add the estimates against the number of probes' },
      json: jsonOption,
      html: htmlOption,
    }),
  examples: [
    ['queuescope analyze traces/paper-a.tr.gz', 'An ns-2 trace'],
    ['queuescope analyze sender.pcap receiver.pcap --capacity 10M', 'Captures from both ends'],
    ['queuescope analyze ping.txt --html report.html', 'A ping log, with plots'],
  ],
  handler: async (flags) => (await import('./run-analyze.js')).runAnalyze(flags),
});
