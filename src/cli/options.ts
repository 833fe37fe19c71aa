import type { Argv, CommandModule } from 'yargs';
import { causeOf, UsageError } from '../common/errors.js';
import { unmetLimits, type Limits } from '../common/limits.js';
import { parseNumber, parseRateBps, parseSeconds, parseSizeBytes } from '../common/quantities.js';
import type { AnalyzeOptions } from '../estimate/report.js';

/** Adds one command to the parser. Its handler imports what it needs, so that other commands start fast. */
export type Command = (parser: Argv) => Argv;

export function defineCommand<Arguments>(module: CommandModule<object, Arguments>): Command {
  return (parser) => parser.command(module);
}

interface NumericOption {
  type: 'string';
  requiresArg: true;
  describe: string;
  coerce: (text: string | number) => number;
}

const RANGES = {
  any: {},
  positive: { above: 0 },
  'not-negative': { atLeast: 0 },
  count: { above: 0, whole: true },
  whole: { atLeast: 0, whole: true },
} satisfies Record<string, Limits>;

function numericOption(parse: (text: string | number) => number) {
  return (flag: string, describe: string, range: keyof typeof RANGES = 'positive'): NumericOption => ({
    type: 'string',
    requiresArg: true,
    describe,
    coerce(text) {
      try {
        if (Array.isArray(text)) throw new UsageError('was given more than once');
        const value = parse(text);
        const wanted = unmetLimits(value, RANGES[range]);
        if (wanted) throw new UsageError(`must be ${wanted}, not ${text}`);
        return value;
      } catch (error) {
        throw new UsageError(`--${flag}: ${causeOf(error)}`);
      }
    },
  });
}

export const rateOption = numericOption(parseRateBps);
export const sizeOption = numericOption(parseSizeBytes);
export const timeOption = numericOption(parseSeconds);
export const numberOption = numericOption(parseNumber);

export const jsonOption = { type: 'boolean', describe: 'Print JSON' } as const;
export const htmlOption = {
  type: 'string',
  requiresArg: true,
  describe: 'Write a self-contained page to this file',
} as const;
export const seedOption = { ...numberOption('seed', 'Seed of the random streams', 'whole'), default: 1 };

/** What the user may tell the estimator, in every command that estimates. */
export const estimatorOptions = {
  capacity: rateOption('capacity', "The bottleneck's rate, such as 10M; inferred if left out"),
  'packet-size': sizeOption(
    'packet-size',
    'Mean bytes of all packets at the bottleneck; inferred if left out',
  ),
  'base-delay': timeOption('base-delay', "A probe's delay on the empty path, such as 20ms", 'any'),
};

export function analyzeOptionsOf(flags: {
  capacity?: number;
  packetSize?: number;
  baseDelay?: number;
}): AnalyzeOptions {
  return { capacityBps: flags.capacity, packetBytes: flags.packetSize, baseDelaySeconds: flags.baseDelay };
}
