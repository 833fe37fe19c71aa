import { PRESET_NAMES } from '../../simulate/presets.js';
import { SUITE_NAMES } from '../../validate/suites.js';
import {
  defineCommand,
  htmlOption,
  jsonOption,
  numberOption,
  rateOption,
  seedOption,
  sizeOption,
  timeOption,
  type Command,
} from '../options.js';

const text = (describe: string) => ({ type: 'string', requiresArg: true, describe }) as const;

const pathOptions = {
  links: numberOption(
    'links',
    'Links in the path; the others are 4 times as fast as the bottleneck',
    'count',
  ),
  bottleneck: numberOption('bottleneck', 'Which link is the bottleneck, from 1', 'count'),
  capacity: rateOption('capacity', "The bottleneck's rate, such as 10M"),
  delay: timeOption('delay', 'Propagation delay of each link, such as 10ms', 'not-negative'),
  buffer: numberOption('buffer', 'Room in packets, the one in service included', 'count'),
  'buffer-bytes': sizeOption('buffer-bytes', 'Room in bytes waiting, such as 64k', 'count'),
  red: text('Drop early between two average queue lengths: MIN,MAX[,PROBABILITY]'),
  queue: text('drop-tail, codel, fq-codel, pie or policer, with any settings: policer:burstBytes=100k'),
  shaper: text('Shape with a token bucket: BURST[,PEAK_RATE], such as 1M,100M; or none'),
  varying: text('Let the rate wander: SPREAD[,STEP[,MEMORY]], such as 0.3; or none'),
  slots: text('Send in bursts, this far apart: MIN[,MAX], such as 2ms,6ms; or none'),
  loss: numberOption('loss', 'Chance of random loss after the queue, from 0 to 1', 'not-negative'),
  service: { ...text('How service times vary for one packet size'), choices: ['constant', 'exponential'] },
  cross: {
    ...text('KIND:NAME=VALUE,... with KIND poisson, cbr, on-off, tcp or transfers; or none. May repeat'),
    array: true,
  },
  'load-start': timeOption('load-start', 'When all cross traffic starts', 'not-negative'),
  'load-stop': timeOption('load-stop', 'When it stops', 'not-negative'),
} as const;

const probeOptions = {
  probes: numberOption('probes', 'How many to send', 'count'),
  'probe-rate': numberOption('probe-rate', 'Probes a second'),
  'probe-size': sizeOption('probe-size', 'Bytes in a probe', 'count'),
  probing: { ...text('When they are sent'), choices: ['poisson', 'periodic'] },
  'warm-up': timeOption('warm-up', 'Time before the first probe', 'not-negative'),
  'clock-offset': timeOption('clock-offset', "How far the receiver's clock is ahead", 'any'),
  'clock-drift': numberOption('clock-drift', 'How fast it gains, in ppm', 'any'),
  'clock-noise': timeOption('clock-noise', 'Mean lateness of a receive timestamp', 'not-negative'),
  'clock-resolution': timeOption('clock-resolution', 'Step of the receive timestamps', 'not-negative'),
  'clock-tick': timeOption('clock-tick', 'How often the receiver looks for packets to stamp', 'not-negative'),
} as const;

const simulateCommand = defineCommand({
  command: 'simulate',
  describe: 'Write a synthetic trace whose truth is known',
  builder: (parser) =>
    parser
      .options({
        preset: { ...text('The scenario to start from (default: paper-a)'), choices: PRESET_NAMES },
        scenario: { ...text('A JSON file to start from instead'), conflicts: 'preset' },
        seed: seedOption,
        format: { ...text('What to write'), choices: ['table', 'ns2', 'pcap', 'truth'], default: 'table' },
        output: { ...text('Write here, with the truth beside it; .gz is packed'), alias: 'o' },
        truth: text('Write the truth to this file'),
        'print-scenario': { type: 'boolean', describe: 'Print the scenario as JSON, and do not run it' },
      } as const)
      .options(pathOptions)
      .options(probeOptions)
      .conflicts('buffer', 'buffer-bytes')
      .conflicts('red', 'queue')
      .group(Object.keys(pathOptions), 'Changes to the path:')
      .group(Object.keys(probeOptions), 'Changes to the probes:')
      .example('$0 simulate --preset paper-c --links 3 --bottleneck 2', "The paper's case C on a tandem")
      .example('$0 simulate --capacity 20M --buffer 80 --cross tcp:flows=10', 'Ten downloads')
      .example('$0 simulate --preset wifi --queue fq-codel', 'A slotted link with fair queueing')
      .example('$0 simulate --preset office --format pcap -o office', 'Two captures and their truth'),
  handler: async (flags) => (await import('../run-simulation.js')).runSimulation(flags),
});

const validateCommand = defineCommand({
  command: 'validate',
  describe: 'Score every estimator against simulated truth',
  builder: (parser) =>
    parser
      .options({
        suite: {
          ...text("Links of constant rate, the paper's study, or today's queues (default: all)"),
          choices: SUITE_NAMES,
          array: true,
        },
        preset: {
          ...text('A preset of simulate to score instead. May repeat'),
          choices: PRESET_NAMES,
          array: true,
        },
        scenario: { ...text('A scenario file to score instead. May repeat'), array: true },
        replications: { ...numberOption('replications', 'Runs of each scenario', 'count'), default: 10 },
        probes: numberOption('probes', "Probes in each run (default: the scenario's own)", 'count'),
        seed: seedOption,
        workers: numberOption('workers', 'Threads (default: one for each core)', 'count'),
        convergence: { type: 'boolean', describe: 'Add tables of error by number of probes to the text' },
        json: jsonOption,
        html: htmlOption,
      } as const)
      .example('$0 validate --suite queues', 'How often each kind of queue is named right')
      .example('$0 validate --suite paper --html paper.html', "The paper's study, with plots")
      .example('$0 validate --preset bursty --replications 100', 'One scenario, closely'),
  handler: async (flags) => (await import('../run-validation.js')).runValidation(flags),
});

/** `simulate` and `validate`. */
export const simulationCommands: Command[] = [simulateCommand, validateCommand];
