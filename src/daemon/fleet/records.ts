import { z } from 'zod';
import { estimateSchema, FEED_VERSION, summarySchema, type PathSummary } from '../feed/messages.js';

const version = z.literal(FEED_VERSION);
const removalSchema = z.object({ version, type: z.literal('removed') });
const summaryRecordSchema = z.object({ version, type: z.literal('summary'), summary: summarySchema });

function parserOf<Parsed>(schema: z.ZodType<Parsed>, what: string): (bytes: Uint8Array) => Parsed {
  const decoder = new TextDecoder();
  return (bytes) => {
    const { data } = schema.safeParse(JSON.parse(decoder.decode(bytes)));
    if (!data) throw new Error(`it is not ${what} that this release can read`);
    return data;
  };
}

/** Reads a message of the estimates' stream, and throws if it is none. */
export const parseEstimateRecord = parserOf(
  z.discriminatedUnion('type', [estimateSchema, removalSchema]),
  'an estimate',
);

/** Reads a message of the summaries' stream, and throws if it is none. */
export const parseSummaryRecord = parserOf(
  z.discriminatedUnion('type', [summaryRecordSchema, removalSchema]),
  'a summary',
);

/** A path's row of the list, as its stream holds it. */
export const summaryRecord = (summary: PathSummary): string =>
  JSON.stringify({ version: FEED_VERSION, type: 'summary', summary });

/** Takes the place of a deleted path's estimate and summary. */
export const removalRecord = (path: string): string =>
  JSON.stringify({ version: FEED_VERSION, type: 'removed', path });
