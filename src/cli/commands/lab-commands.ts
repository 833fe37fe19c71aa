import { localLoopCommand } from '../lab/local-loop-command.js';
import { paretoWaitCommand } from '../lab/pareto-wait-command.js';
import { sharingCommand } from '../lab/sharing-command.js';
import { snapshotCommand } from '../lab/snapshot-command.js';
import { defineCommand, type Command } from '../options.js';

const STUDIES = [paretoWaitCommand, sharingCommand, snapshotCommand, localLoopCommand];

const labCommand = defineCommand({
  command: 'lab',
  describe: 'Study what a bottleneck does to its users',
  builder: (parser) =>
    STUDIES.reduce((built, addStudy) => addStudy(built), parser)
      .demandCommand(1, 'name a study: pareto-wait, sharing, snapshot or local-loop')
      .example('$0 lab sharing --help', "A study's flags"),
  handler: () => undefined,
});

export const labCommands: Command[] = [labCommand];
