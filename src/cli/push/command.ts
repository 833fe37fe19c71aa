import { timeOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';
import { sinkOptions } from '../shared/sink-options.js';
import { TRACE_POSITIONALS, withFlowArguments } from '../shared/trace-options.js';

/** `push`: a recorded trace into a running daemon. */
export const pushCommand = defineCommand({
  command: `push ${TRACE_POSITIONALS}`,
  describe: "Send a flow's probes to a daemon or a fleet",
  builder: (parser) =>
    withFlowArguments(parser).options({
      ...sinkOptions,
      to: { ...sinkOptions.to, demandOption: true },
      path: { ...sinkOptions.path, demandOption: true },
      patience: { ...timeOption('patience', 'Give up after this long without an answer'), default: '10s' },
    }),
  examples: [['queuescope push traces/paper-a.tr.gz --to http://localhost:8621 --path lab', 'To a daemon']],
  handler: async (flags) => (await import('./push-flow.js')).pushFlow(flags),
});
