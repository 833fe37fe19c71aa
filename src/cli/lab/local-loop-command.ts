import type { InferredOptionTypes } from 'yargs';
import type { LoopModelOptions } from '../../lab/local-loop/model.js';
import { numberOption, rateOption, sizeOption, timeOption } from '../shared/options.js';
import { defineCommand } from '../shared/command.js';
import { choiceOption, commonFlags, fromOption } from './common-flags.js';

const loopUserFlags = {
  traffic: choiceOption("web is the paper's section 7, ftp its section 6 with other defaults", [
    'web',
    'ftp',
  ]),
  sources: numberOption('sources', 'Users (default: as many as just fill the link, 5000)', 'count'),
  load: numberOption('load', 'Instead: as many users as offer this share of the capacity'),
  'target-rate': rateOption('target-rate', 'Instead: the most users whose downloads keep this rate'),
  'target-share': numberOption('target-share', 'The share of downloads that must keep it (default: 0.95)'),
  download: numberOption('download', 'Mean packets in a download (default: 50)'),
  'download-variation': numberOption(
    'download-variation',
    'Its deviation over its mean (default: 1)',
    'not-negative',
  ),
  think: timeOption('think', 'Mean time between downloads (default: 30s)'),
  'think-variation': numberOption(
    'think-variation',
    'Its deviation over its mean (default: 1)',
    'not-negative',
  ),
  'rate-over': choiceOption('What a rate is taken over (default: downloads)', ['downloads', 'packets']),
  'rate-packets': numberOption(
    'rate-packets',
    'Smallest download that counts (1), or packets in a row (20)',
    'count',
  ),
};

const loopNetworkFlags = {
  from: fromOption,
  capacity: rateOption('capacity', "The shared router's rate (default: 100M)"),
  buffer: numberOption('buffer', 'Its room in packets (default: 10000 shared, 10 individual)', 'count'),
  buffering: choiceOption('One buffer for all, or one for each (default: shared)', ['shared', 'individual']),
  'access-rate': rateOption('access-rate', "Each server's and each user's link (default: 10M)"),
  'round-trip': timeOption('round-trip', 'Propagation only (default: 100ms)'),
  'packet-size': sizeOption('packet-size', 'In bytes (default: 1500)'),
  window: numberOption('window', "TCP's largest window, in packets (default: 40)", 'count'),
  tick: timeOption('tick', "The grain of TCP's timer (default: 500ms)"),
  'backbone-load': numberOption(
    'backbone-load',
    'Add fractional Brownian traffic at a backbone router, up to 1',
  ),
  'backbone-capacity': rateOption('backbone-capacity', "That router's rate (default: 80M)"),
  'backbone-scale': timeOption(
    'backbone-scale',
    'Time over which its deviation is half its mean (default: 10ms)',
  ),
  hurst: numberOption('hurst', 'Its Hurst parameter (default: 0.7)'),
};

const loopMethodFlags = {
  scheme: choiceOption('A fixed-point scheme, or all flows exactly (default: 2)', ['0', '1', '2', 'direct']),
  check: { type: 'boolean', describe: 'Simulate all flows directly as well; --no-check to skip it' },
  references: numberOption(
    'references',
    'Exact connections in a scheme (default: one source in 30)',
    'count',
  ),
  'iteration-packets': numberOption(
    'iteration-packets',
    'Packets in an iteration (default: 400k or more)',
    'count',
  ),
  iterations: numberOption('iterations', 'The most iterations, from 9 (default: 24)', 'count'),
  tolerance: numberOption(
    'tolerance',
    'Stop once the goodput is known this well (default: 0.02)',
    'not-negative',
  ),
} as const;

function loopModelOf(
  flags: InferredOptionTypes<typeof loopUserFlags & typeof loopNetworkFlags>,
): LoopModelOptions {
  const backbone = {
    load: flags['backbone-load'],
    capacityBps: flags['backbone-capacity'],
    scaleSeconds: flags['backbone-scale'],
    hurst: flags.hurst,
  };
  return {
    traffic: flags.traffic,
    sources: flags.sources,
    capacityBps: flags.capacity,
    bufferPackets: flags.buffer,
    buffering: flags.buffering,
    accessBps: flags['access-rate'],
    roundTripSeconds: flags['round-trip'],
    packetBytes: flags['packet-size'],
    maxWindowPackets: flags.window,
    tickSeconds: flags.tick,
    downloadPackets: flags.download,
    downloadVariation: flags['download-variation'],
    thinkSeconds: flags.think,
    thinkVariation: flags['think-variation'],
    rateOver: flags['rate-over'],
    ratePackets: flags['rate-packets'],
    backbone: Object.values(backbone).some((value) => value !== undefined) ? backbone : undefined,
  };
}

/** `lab local-loop`. Flags that are left out stay undefined, for `--from` or the study to fill in. */
export const localLoopCommand = defineCommand({
  command: 'local-loop',
  describe: 'What each of many web users gets from a fair-queueing router',
  builder: (parser) =>
    parser
      .options({ ...loopUserFlags, ...loopNetworkFlags, ...loopMethodFlags, ...commonFlags })
      .group(Object.keys(loopUserFlags), 'Users:')
      .group(Object.keys(loopNetworkFlags), 'Network:')
      .group(Object.keys(loopMethodFlags), 'Method:'),
  examples: [
    ['queuescope lab local-loop --sources 7500', 'An overloaded loop'],
    [
      'queuescope lab local-loop --from report.json --target-rate 200k',
      'How many users fit on a measured link',
    ],
  ],
  handler: async (flags) =>
    (await import('./run-studies.js')).runLocalLoop(flags, {
      ...loopModelOf(flags),
      load: flags.load,
      targetRateBps: flags.targetRate,
      targetShare: flags.targetShare,
      scheme: flags.scheme,
      check: flags.check,
      references: flags.references,
      iterationPackets: flags.iterationPackets,
      maxIterations: flags.iterations,
      tolerance: flags.tolerance,
    }),
});
