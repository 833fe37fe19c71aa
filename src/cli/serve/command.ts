import { withServeArguments } from './serve-options.js';
import { defineCommand } from '../shared/command.js';

/** `serve`: the daemon, alone or as a shard of a fleet. */
export const serveCommand = defineCommand({
  command: 'serve [input]',
  describe: 'Watch paths, with a dashboard, a WebSocket feed and Prometheus metrics',
  builder: (parser) => withServeArguments(parser),
  examples: [
    ['queuescope serve --demo', 'A live dashboard of simulated paths'],
    ['queuescope serve --config paths.json --state-dir state', 'Probe and store the paths in a file'],
    ['tcpdump -U -w - udp port 8620 | queuescope serve -', 'Estimate from a running capture'],
  ],
  handler: async (flags) => (await import('./serve.js')).serve(flags),
});
