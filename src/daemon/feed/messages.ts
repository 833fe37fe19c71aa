import { z } from 'zod';
import type { Diagnosis, Report } from '../../estimate/report.js';

/** Fields and types of message may be added within a version, so clients should skip what they do not know. */
export const FEED_VERSION = 1;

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

/** The figures that a path's history keeps. */
export const HEADLINE_NAMES = Object.keys(headlineFigures) as (keyof typeof headlineFigures)[];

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

/** Outages since the path was first seen. One that goes on has no end. Times are seconds since 1970. */
export const outagesSchema = z.object({
  count: z.number(),
  latest: z.object({ startSeconds: z.number(), endSeconds: z.number().nullable() }).nullable(),
});

/** A figure, and when its probes came, in seconds since 1970. That is null for one that was never known. */
export const knownFigureSchema = figureSchema.extend({
  reason: z.string().nullable(),
  atSeconds: z.number().nullable(),
});

/** A diagnosis, and when its probes came. */
export const knownDiagnosisSchema = z.custom<Diagnosis & { atSeconds: number }>(
  (value) =>
    z.object({ queue: z.string(), link: z.string(), atSeconds: z.number() }).safeParse(value).success,
);

const lastKnownSchema = z.object({
  capacityBps: knownFigureSchema,
  burstBytes: knownFigureSchema,
  bufferSeconds: knownFigureSchema,
  bufferBytes: knownFigureSchema,
  bufferPackets: knownFigureSchema,
  loadedWaitSeconds: knownFigureSchema,
  diagnosis: knownDiagnosisSchema.nullable(),
});

/** Every state of a path. docs/daemon.md says what each means. */
export const PATH_STATES = ['up', 'outage', 'stale', 'never-answered'] as const;

const condition = {
  state: z.enum(PATH_STATES),
  /** Why the path is not up, in words; null if it is. */
  reason: z.string().nullable(),
};

/** The optional fields are always sent, but a fleet's stream may hold an earlier release's messages. */
export const estimateSchema = z.object({
  version,
  type: z.literal('estimate'),
  path,
  /** When the estimate was due. */
  tickSeconds: z.number(),
  /** The tick of the last full analysis. If that is an earlier one, only the counts and the waits are newer. */
  analyzedSeconds: z.number().optional(),
  /** When a new probe last came. */
  heardSeconds: z.number(),
  stale: z.boolean(),
  totals: totalsSchema,
  ...z.object({ ...condition, outages: outagesSchema, lastKnown: lastKnownSchema }).partial().shape,
  report: z.custom<Report>((value) => reportOutline.safeParse(value).success),
});

const pointSchema = z.object({
  tickSeconds: z.number(),
  lossProbability: z.number().nullable(),
  ...headlineFigures,
});

/** One row of `GET /v1/paths`: all that a list of paths needs, without the report. */
export const summarySchema = z.object({
  name: path,
  ...condition,
  /** When the path came into its state. */
  sinceSeconds: z.number(),
  stale: z.boolean(),
  /** 0 if no probe ever came. */
  heardSeconds: z.number(),
  totals: totalsSchema,
  outages: outagesSchema,
  warnings: z.array(z.string()),
  /** Of the latest report. */
  diagnosis: z.object({ queue: z.string(), link: z.string(), title: z.string() }).nullable(),
  latest: pointSchema,
  lastKnown: lastKnownSchema,
});

/** What the daemon sends. */
export const feedMessageSchema = z.discriminatedUnion('type', [
  estimateSchema,
  z.object({ version, type: z.literal('stale'), path }),
  z.object({ version, type: z.literal('state'), path, ...condition, sinceSeconds: z.number() }),
  z.object({ version, type: z.literal('removed'), path }),
  z.object({ version, type: z.literal('history'), path, points: z.array(pointSchema) }),
  z.object({ version, type: z.literal('heartbeat'), timeSeconds: z.number() }),
  z.object({ version, type: z.literal('error'), message: z.string() }),
]);

/** What a client may send. */
export const feedRequestSchema = z.discriminatedUnion('type', [
  z.object({ version: version.optional(), type: z.literal('subscribe'), paths: z.array(path).nullable() }),
  z.object({ version: version.optional(), type: z.literal('history'), path }),
]);

/** Any message from the daemon. */
export type FeedMessage = z.infer<typeof feedMessageSchema>;
/** Any message to the daemon. */
export type FeedRequest = z.infer<typeof feedRequestSchema>;
/** A path's report, with what the daemon knows beyond the window. */
export type EstimateMessage = z.infer<typeof estimateSchema>;
/** The headline figures of one estimate. */
export type HistoryPoint = z.infer<typeof pointSchema>;
/** See `totalsSchema`. */
export type Totals = z.infer<typeof totalsSchema>;
/** See `outagesSchema`. */
export type Outages = z.infer<typeof outagesSchema>;
/** See `knownFigureSchema`. */
export type KnownFigure = z.infer<typeof knownFigureSchema>;
/** What only a loaded link shows, as it was last seen. */
export type LastKnown = z.infer<typeof lastKnownSchema>;
/** One of `PATH_STATES`. */
export type PathState = (typeof PATH_STATES)[number];
/** See `summarySchema`. */
export type PathSummary = z.infer<typeof summarySchema>;

/** The few figures of a report that its path's history keeps. With no report, all are unknown. */
export function pointOf({ tickSeconds, report }: { tickSeconds: number; report?: Report }): HistoryPoint {
  const point = { tickSeconds, lossProbability: report?.moments.lossProbability ?? null } as HistoryPoint;
  for (const name of HEADLINE_NAMES) {
    const { status = 'unknown', value = null, low = null, high = null } = report?.estimate[name] ?? {};
    point[name] = { status, value, low, high };
  }
  return point;
}
