import { PRESET_NAMES } from '../../simulate/presets.js';
import {
  numberOption,
  rateOption,
  seedOption,
  sizeOption,
  textOption,
  timeOption,
} from '../shared/options.js';
import { defineCommand } from '../shared/command.js';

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
  red: textOption('Drop early between two average queue lengths: MIN,MAX[,PROBABILITY]'),
  queue: textOption('drop-tail, codel, fq-codel, pie or policer, with any settings: policer:burstBytes=100k'),
  shaper: textOption('Shape with a token bucket: BURST[,PEAK_RATE], such as 1M,100M; or none'),
  varying: textOption('Let the rate wander: SPREAD[,STEP[,MEMORY]], such as 0.3; or none'),
  slots: textOption('Send in bursts, this far apart: MIN[,MAX], such as 2ms,6ms; or none'),
  loss: numberOption('loss', 'Chance of random loss after the queue, from 0 to 1', 'not-negative'),
  service: {
    ...textOption('How service times vary for one packet size'),
    choices: ['constant', 'exponential'],
  },
  cross: {
    ...textOption(
      'KIND:NAME=VALUE,... with KIND poisson, cbr, on-off, tcp or transfers; or none. May repeat',
    ),
    array: true,
  },
  'load-start': timeOption('load-start', 'When all cross traffic starts', 'not-negative'),
  'load-stop': timeOption('load-stop', 'When it stops', 'not-negative'),
} as const;

const probeOptions = {
  probes: numberOption('probes', 'How many to send', 'count'),
  'probe-rate': numberOption('probe-rate', 'Probes a second'),
  'probe-size': sizeOption('probe-size', 'Bytes in a probe', 'count'),
  probing: { ...textOption('When they are sent'), choices: ['poisson', 'periodic'] },
  'warm-up': timeOption('warm-up', 'Time before the first probe', 'not-negative'),
  'clock-offset': timeOption('clock-offset', "How far the receiver's clock is ahead", 'any'),
  'clock-drift': numberOption('clock-drift', 'How fast it gains, in ppm', 'any'),
  'clock-noise': timeOption('clock-noise', 'Mean lateness of a receive timestamp', 'not-negative'),
  'clock-resolution': timeOption('clock-resolution', 'Step of the receive timestamps', 'not-negative'),
  'clock-tick': timeOption('clock-tick', 'How often the receiver looks for packets to stamp', 'not-negative'),
} as const;

/** `simulate`: a trace from a preset or a scenario file, as the flags change it. */
export const simulateCommand = defineCommand({
  command: 'simulate',
  describe: 'Write a synthetic trace whose truth is known',
  builder: (parser) =>
    parser
      .options({
        preset: { ...textOption('The scenario to start from (default: paper-a)'), choices: PRESET_NAMES },
        scenario: { ...textOption('A JSON file to start from instead'), conflicts: 'preset' },
        seed: seedOption,
        format: {
          ...textOption('What to write'),
          choices: ['table', 'ns2', 'pcap', 'truth'],
          default: 'table',
        },
        output: { ...textOption('Write here, with the truth beside it; .gz is packed'), alias: 'o' },
        truth: textOption('Write the truth to this file'),
        'print-scenario': { type: 'boolean', describe: 'Print the scenario as JSON, and do not run it' },
      } as const)
      .options(pathOptions)
      .options(probeOptions)
      .conflicts('buffer', 'buffer-bytes')
      .conflicts('red', 'queue')
      .group(Object.keys(pathOptions), 'Changes to the path:')
      .group(Object.keys(probeOptions), 'Changes to the probes:'),
  examples: [
    ['queuescope simulate --preset paper-c --links 3 --bottleneck 2', "The paper's case C on a tandem"],
    ['queuescope simulate --capacity 20M --buffer 80 --cross tcp:flows=10', 'Ten downloads'],
    ['queuescope simulate --preset wifi --queue fq-codel', 'A slotted link with fair queueing'],
    ['queuescope simulate --preset office --format pcap -o office', 'Two captures and their truth'],
  ],
  handler: async (flags) => (await import('./run-simulation.js')).runSimulation(flags),
});
