import { causeOf, UsageError } from '../../common/errors.js';
import { unmetLimits, type Limits } from '../../common/limits.js';
import { parseNumber, parseRateBps, parseSeconds, parseSizeBytes } from '../../common/quantities.js';
import type { AnalyzeOptions } from '../../estimate/report.js';

/** A flag that takes one value. */
export interface TextOption {
  type: 'string';
  requiresArg: true;
  describe: string;
}

interface NumericOption extends TextOption {
  /** Only names the type in the help. yargs still hands `coerce` the text, with its unit. */
  number: true;
  coerce: (text: string | number) => number;
}

/** A flag whose value is kept as it was typed. */
export const textOption = (describe: string): TextOption => ({ type: 'string', requiresArg: true, describe });

const RANGES = {
  any: {},
  positive: { above: 0 },
  'not-negative': { atLeast: 0 },
  count: { above: 0, whole: true },
  whole: { atLeast: 0, whole: true },
} satisfies Record<string, Limits>;

function numericOption(parse: (text: string | number) => number) {
  return (flag: string, describe: string, range: keyof typeof RANGES = 'positive'): NumericOption => ({
    ...textOption(describe),
    number: true,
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

/** A flag in bit/s, from text such as `10M`. Like the next three, it must be above 0 unless a range is named. */
export const rateOption = numericOption(parseRateBps);
/** A flag in bytes, from text such as `64k`. */
export const sizeOption = numericOption(parseSizeBytes);
/** A flag in seconds, from text such as `20ms`. */
export const timeOption = numericOption(parseSeconds);
/** A flag with no unit, from text such as `0.8` or `20k`. */
export const numberOption = numericOption(parseNumber);

/** `--json`, in every command that prints a result. */
export const jsonOption = { type: 'boolean', describe: 'Print JSON' } as const;
/** `--html FILE`, in every command that has plots. */
export const htmlOption = textOption('Write a self-contained page to this file');
/** `--seed`: the same seed gives the same output. */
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

/** The values of `estimatorOptions`, in bit/s, bytes and seconds, under the estimator's names. */
export function analyzeOptionsOf(flags: {
  capacity?: number;
  packetSize?: number;
  baseDelay?: number;
}): AnalyzeOptions {
  return { capacityBps: flags.capacity, packetBytes: flags.packetSize, baseDelaySeconds: flags.baseDelay };
}
