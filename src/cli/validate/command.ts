import { PRESET_NAMES } from '../../simulate/presets.js';
import { SUITE_NAMES } from '../../validate/suites.js';
import { htmlOption, jsonOption, numberOption, seedOption, textOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';

/** `validate`: the estimators against many simulated runs. */
export const validateCommand = defineCommand({
  command: 'validate',
  describe: 'Score every estimator against simulated truth',
  builder: (parser) =>
    parser.options({
      suite: {
        ...textOption("Links of constant rate, the paper's study, or today's queues (default: all)"),
        choices: SUITE_NAMES,
        array: true,
      },
      preset: {
        ...textOption('A preset of simulate to score instead. May repeat'),
        choices: PRESET_NAMES,
        array: true,
      },
      scenario: { ...textOption('A scenario file to score instead. May repeat'), array: true },
      replications: { ...numberOption('replications', 'Runs of each scenario', 'count'), default: 10 },
      probes: numberOption('probes', "Probes in each run (default: the scenario's own)", 'count'),
      seed: seedOption,
      workers: numberOption('workers', 'Threads (default: one for each core)', 'count'),
      convergence: { type: 'boolean', describe: 'Add tables of error by number of probes to the text' },
      json: jsonOption,
      html: htmlOption,
    } as const),
  examples: [
    ['queuescope validate --suite queues', 'How often each kind of queue is named right'],
    ['queuescope validate --suite paper --html paper.html', "The paper's study, with plots"],
    ['queuescope validate --preset bursty --replications 100', 'One scenario, closely'],
  ],
  handler: async (flags) => (await import('./run-validation.js')).runValidation(flags),
});
