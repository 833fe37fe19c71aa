import { numberOption, rateOption, sizeOption, textOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';
import { choiceOption, commonFlags, fromOption } from './common-flags.js';

const snapshotFlags = {
  from: fromOption,
  load: numberOption('load', 'Below 1 (default: 0.726)'),
  shape: numberOption('shape', 'Of the Pareto flow sizes, from 1.05 (default: 1.1)'),
  discipline: textOption('fq, sjf, or sjf-N to defer the N largest flows (default: fq)'),
  compensation: choiceOption('For the flows that are left out (default: repaired)', [
    'repaired',
    'extra-bytes',
    'none',
  ]),
  window: numberOption('window', 'W, how far back to look (default: 10, more at a higher load or shape)'),
  snapshots: numberOption('snapshots', 'How many to take (default: 1M, fewer if they are large)', 'count'),
  'conventional-flows': numberOption(
    'conventional-flows',
    'Length of the conventional run; 0 for none (default: 6.6M)',
    'whole',
  ),
  capacity: rateOption('capacity', "The link's rate (default: 8M)"),
  'smallest-flow': sizeOption('smallest-flow', 'In bytes (default: 1000)'),
};

/** `lab snapshot`. Flags that are left out stay undefined, for `--from` or the study to fill in. */
export const snapshotCommand = defineCommand({
  command: 'snapshot',
  describe: 'Active flows under fair queueing or shortest job first',
  builder: (parser) => parser.options({ ...snapshotFlags, ...commonFlags }),
  examples: [
    ['queuescope lab snapshot --discipline sjf-3', 'Defer the three largest flows'],
    ['queuescope lab snapshot --from report.json', 'At a measured load'],
  ],
  handler: async (flags) =>
    (await import('./run-studies.js')).runSnapshot(flags, {
      load: flags.load,
      shape: flags.shape,
      discipline: flags.discipline,
      compensation: flags.compensation,
      window: flags.window,
      snapshots: flags.snapshots,
      conventionalFlows: flags.conventionalFlows,
      capacityBps: flags.capacity,
      smallestFlowBytes: flags.smallestFlow,
    }),
});
