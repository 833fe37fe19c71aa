import { z } from 'zod';
import { causeOf } from '../common/errors.js';
import { parseNumber, parseRateBps, parseSeconds, parseSizeBytes } from '../common/quantities.js';

/** Of a run. Up to here a double holds a time to within a nanosecond. */
export const LONGEST_SECONDS = 1e7;

/** A number from `min` to `max`, which may be written as text with a unit. */
function quantity(
  parse: (text: string) => number,
  min: number,
  max: number,
  isWhole = false,
): z.ZodType<number> {
  const error = `must be ${isWhole ? 'a whole number' : 'a number'} from ${min} to ${max}`;
  const number = z.number({ error: ({ input }) => (input === undefined ? 'is missing' : error) });
  const isFit = (value: number): boolean =>
    value >= min && value <= max && (!isWhole || Number.isInteger(value));
  return z.preprocess(
    (value, context) => {
      try {
        return typeof value === 'string' ? parse(value) : value;
      } catch (cause) {
        context.addIssue({ code: 'custom', message: causeOf(cause) });
        return z.NEVER;
      }
    },
    number.refine(isFit, error),
  );
}

/** A plain number. */
export const between = (min: number, max: number): z.ZodType<number> => quantity(parseNumber, min, max);
/** A whole number from 1. */
export const count = (max: number): z.ZodType<number> => quantity(parseNumber, 1, max, true);
/** A time, such as `20ms`. */
export const seconds = (min = 0, max = LONGEST_SECONDS): z.ZodType<number> =>
  quantity(parseSeconds, min, max);
/** A rate, such as `10M`. */
export const rateBps = quantity(parseRateBps, 1e3, 1e12);
/** The size of one packet. */
export const packetBytes = quantity(parseSizeBytes, 1, 65_535, true);
/** The size of a buffer or a bucket. */
export const roomBytes = quantity(parseSizeBytes, 1, 2 ** 30, true);
