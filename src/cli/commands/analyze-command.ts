import { defineCommand, estimatorOptions, htmlOption, jsonOption } from '../options.js';
import { TRACE_POSITIONALS, withFlowArguments } from '../trace-input.js';

export const analyzeCommand = defineCommand({
  command: `analyze ${TRACE_POSITIONALS}`,
  describe: "Estimate the bottleneck's buffer and cross traffic from a trace",
  builder: (parser) =>
    withFlowArguments(parser)
      .options({
        ...estimatorOptions,
        convergence: { type: 'boolean', describe: 'Add the estimates against the number of probes' },
        json: jsonOption,
        html: htmlOption,
      })
      .example('$0 analyze traces/paper-a.tr.gz', 'An ns-2 trace')
      .example('$0 analyze sender.pcap receiver.pcap --capacity 10M', 'Captures from both ends')
      .example('$0 analyze ping.txt --html report.html', 'A ping log, with plots'),
  handler: async (flags) => (await import('../run-analyze.js')).runAnalyze(flags),
});
