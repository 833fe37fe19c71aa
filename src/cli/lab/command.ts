import { defineCommand } from '../shared/command.js';
import { localLoopCommand } from './local-loop-command.js';
import { paretoWaitCommand } from './pareto-wait-command.js';
import { sharingCommand } from './sharing-command.js';
import { snapshotCommand } from './snapshot-command.js';

/** `lab`: only a name for its four studies. */
export const labCommand = defineCommand({
  command: 'lab',
  describe: 'Study what a bottleneck does to its users',
  subcommands: [paretoWaitCommand, sharingCommand, snapshotCommand, localLoopCommand],
  builder: (parser) => parser.demandCommand(1, 'name a study: pareto-wait, sharing, snapshot or local-loop'),
  examples: [['queuescope lab sharing --help', "A study's flags"]],
  handler: () => undefined,
});
