import { numberOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';
import { choiceOption, commonFlags, numberListOption } from './common-flags.js';

const paretoWaitFlags = {
  alpha: numberOption('alpha', 'Service times have the tail (1 + x)^-alpha (default: 2.083333)'),
  load: numberOption('load', 'Below 1 (default: 0.8)'),
  method: choiceOption('How to find the quantiles (default: both)', ['both', 'transform', 'simulation']),
  quantiles: numberListOption('quantiles', 'Their probabilities (default: 0.5,0.8,0.9,0.99)'),
  customers: numberOption('customers', 'In each replication (default: 1M)', 'count'),
  replications: numberOption('replications', 'Independent runs (default: 20)', 'count'),
  precision: numberOption(
    'precision',
    'Half-width in probability, for the Chen-Kelton sizes (default: 0.003)',
  ),
};

/** `lab pareto-wait`. Flags that are left out stay undefined, for the study to fill in. */
export const paretoWaitCommand = defineCommand({
  command: 'pareto-wait',
  describe: 'Waiting-time quantiles of a queue with Pareto service times',
  builder: (parser) => parser.options({ ...paretoWaitFlags, ...commonFlags }),
  examples: [
    ['queuescope lab pareto-wait --alpha 2.25 --method transform', 'The quantiles, without simulating'],
    ['queuescope lab pareto-wait --customers 20M --replications 1', 'One long run'],
  ],
  handler: async (flags) =>
    (await import('./run-studies.js')).runParetoWait(flags, {
      alpha: flags.alpha,
      load: flags.load,
      method: flags.method,
      probabilities: flags.quantiles,
      customers: flags.customers,
      replications: flags.replications,
      precision: flags.precision,
    }),
});
