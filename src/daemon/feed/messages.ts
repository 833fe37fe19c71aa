import { z } from 'zod';
import type { Report } from '../../estimate/report.js';

/** Fields and types of message may be added within a version, so clients should skip what they do not know. */
export const FEED_VERSION = 1;

/** Seconds since 1970, as every time in a message is. */
export const nowSeconds = (): number => Date.now() / 1000;

const version = z.literal(FEED_VERSION);
const path = z.string();

const figureSchema = z.object({
  status: z.enum(['estimated', 'given', 'at-least', 'unknown']),
  value: z.number().nullable(),
  low: z.number().nullable(),
  high: z.number().nullable(),
});

const headlineFigures = {
  bufferSeconds: figureSchema,
  capacityBps: figureSchema,
  crossCarriedBps: figureSchema,
  availableBps: figureSchema,
  waitP50Seconds: figureSchema,
  waitP99Seconds: figureSchema,
};

const reportOutline = z.object({
  schemaVersion: z.literal(1),
  flow: z.object({ sent: z.number(), lost: z.number() }),
  moments: z.object({ lossProbability: z.number().nullable() }),
  schemes: z.array(z.object({ id: z.string(), status: z.string() })),
  estimate: z.object(headlineFigures),
  warnings: z.array(z.object({ code: z.string(), message: z.string() })),
});

/** Distinct probes since the path was first seen. `recovered` ones were reported lost, and then arrived. */
export const totalsSchema = z.object({ sent: z.number(), lost: z.number(), recovered: z.number() });

export const estimateSchema = z.object({
  version,
  type: z.literal('estimate'),
  path,
  /** When the estimate was due. */
  tickSeconds: z.number(),
  /** When a new probe last came. */
  heardSeconds: z.number(),
  stale: z.boolean(),
  totals: totalsSchema,
  report: z.custom<Report>((value) => reportOutline.safeParse(value).success),
});

const pointSchema = z.object({
  tickSeconds: z.number(),
  lossProbability: z.number().nullable(),
  ...headlineFigures,
});

/** What the daemon sends. */
export const feedMessageSchema = z.discriminatedUnion('type', [
  estimateSchema,
  z.object({ version, type: z.literal('stale'), path }),
  z.object({ version, type: z.literal('history'), path, points: z.array(pointSchema) }),
  z.object({ version, type: z.literal('heartbeat'), timeSeconds: z.number() }),
  z.object({ version, type: z.literal('error'), message: z.string() }),
]);

/** What a client may send. */
export const feedRequestSchema = z.discriminatedUnion('type', [
  z.object({ version: version.optional(), type: z.literal('subscribe'), paths: z.array(path).nullable() }),
  z.object({ version: version.optional(), type: z.literal('history'), path }),
]);

export type FeedMessage = z.infer<typeof feedMessageSchema>;
export type FeedRequest = z.infer<typeof feedRequestSchema>;
export type EstimateMessage = z.infer<typeof estimateSchema>;
export type HistoryPoint = z.infer<typeof pointSchema>;
export type Totals = z.infer<typeof totalsSchema>;

/** One row of `GET /v1/paths`. */
export interface PathSummary extends Pick<EstimateMessage, 'heardSeconds' | 'stale' | 'totals'> {
  name: string;
  warnings: string[];
  latest: HistoryPoint;
}

/** The few figures of an estimate that its path's history keeps. */
export function pointOf({ tickSeconds, report }: EstimateMessage): HistoryPoint {
  return pointSchema.parse({
    tickSeconds,
    lossProbability: report.moments.lossProbability,
    ...report.estimate,
  });
}
