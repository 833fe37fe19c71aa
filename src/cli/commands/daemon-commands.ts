import { defineCommand, timeOption, type Command } from '../options.js';
import { withServeArguments } from '../serve-options.js';
import { sinkOptions } from '../sink-options.js';
import { TRACE_POSITIONALS, withFlowArguments } from '../trace-input.js';

const serveCommand = defineCommand({
  command: 'serve [input]',
  describe: 'Watch paths, with a dashboard, a WebSocket feed and Prometheus metrics',
  builder: (parser) =>
    withServeArguments(parser)
      .example('$0 serve --demo', 'A live dashboard of simulated paths')
      .example('$0 serve --config paths.json --state-dir state', 'Probe and store the paths in a file')
      .example('tcpdump -U -w - udp port 8620 | $0 serve -', 'Estimate from a running capture'),
  handler: async (flags) => (await import('../serve.js')).serve(flags),
});

const pushCommand = defineCommand({
  command: `push ${TRACE_POSITIONALS}`,
  describe: "Send a flow's probes to a daemon or a fleet",
  builder: (parser) =>
    withFlowArguments(parser)
      .options({
        ...sinkOptions,
        to: { ...sinkOptions.to, demandOption: true },
        path: { ...sinkOptions.path, demandOption: true },
        patience: { ...timeOption('patience', 'Give up after this long without an answer'), default: '10s' },
      })
      .example('$0 push traces/paper-a.tr.gz --to http://localhost:8621 --path lab', 'To a daemon'),
  handler: async (flags) => (await import('../push-flow.js')).pushFlow(flags),
});

export const daemonCommands: Command[] = [serveCommand, pushCommand];
