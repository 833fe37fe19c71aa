import { numberOption, rateOption, sizeOption, timeOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';
import { choiceOption, commonFlags, fromOption, numberListOption } from './common-flags.js';

const sharingFlags = {
  from: fromOption,
  load: numberOption('load', 'Below 1 (default: 0.6)'),
  sizes: choiceOption('The law of the file sizes (default: pareto)', ['pareto', 'exponential']),
  shape: numberOption('shape', 'Of the Pareto law, above 1 (default: 1.5)'),
  model: choiceOption('Processor sharing, TCP or both (default: both)', ['both', 'ps', 'tcp']),
  runs: numberOption('runs', 'Of processor sharing (default: 100)', 'count'),
  flows: numberOption('flows', 'In each of them (default: about 30M in all)', 'count'),
  resamples: numberOption('resamples', 'For the bootstrap (default: 10k)', 'count'),
  capacity: rateOption('capacity', "The bottleneck's rate (default: 40M)"),
  'file-size': sizeOption('file-size', 'Mean bytes in a file (default: 200000)'),
  window: numberListOption('window', "TCP's largest windows, in packets (default: 8,20,100)", 'count'),
  buffer: numberListOption('buffer', 'Buffers, in packets (default: 64)', 'count'),
  'round-trip': timeOption('round-trip', 'Propagation only (default: 0.4ms)', 'not-negative'),
  'access-rate': rateOption(
    'access-rate',
    "Each sender's link (default: 100M, or 2.5 times the capacity if more)",
  ),
  'tcp-runs': numberOption('tcp-runs', 'For each window and buffer (default: 5)', 'count'),
  'tcp-flows': numberOption('tcp-flows', 'Transfers in each of them (default: 48M packets in all)', 'count'),
};

/** `lab sharing`. Flags that are left out stay undefined, for `--from` or the study to fill in. */
export const sharingCommand = defineCommand({
  command: 'sharing',
  describe: 'Flows on a shared link, under processor sharing and under TCP',
  builder: (parser) => parser.options({ ...sharingFlags, ...commonFlags }),
  examples: [
    ['queuescope lab sharing --load 0.7 --window 8 --buffer 12,24,64', 'What a small buffer costs'],
    ['queuescope lab sharing --from report.json --round-trip 20ms', 'The same for a measured path'],
  ],
  handler: async (flags) =>
    (await import('./run-studies.js')).runSharing(flags, {
      load: flags.load,
      sizes: flags.sizes,
      shape: flags.shape,
      model: flags.model,
      runs: flags.runs,
      flows: flags.flows,
      resamples: flags.resamples,
      capacityBps: flags.capacity,
      meanFileBytes: flags.fileSize,
      windowsPackets: flags.window,
      buffersPackets: flags.buffer,
      roundTripSeconds: flags.roundTrip,
      accessBps: flags.accessRate,
      tcpRuns: flags.tcpRuns,
      tcpFlows: flags.tcpFlows,
    }),
});
