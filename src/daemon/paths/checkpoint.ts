import { z } from 'zod';
import type { BaseDelay } from '../../estimate/report.js';
import type { ProbeFlow, ProbeTraits } from '../../probes/flow.js';
import { NewerFormatError } from '../errors.js';
import { outagesSchema, totalsSchema } from '../feed/messages.js';
import { findingSchema, findingsSchema } from './last-known.js';

/** Optional fields may be added within a version. */
export const CHECKPOINT_VERSION = 1;

/** One post, or one entry of a journal. */
export type Probes = Pick<ProbeFlow, 'probes' | 'traits'>;

const position = z.int().nonnegative();

const checkpointSchema = z.object({
  version: z.literal(CHECKPOINT_VERSION),
  path: z.string(),
  traits: z.custom<ProbeTraits>((value) => z.object({ delay: z.string() }).safeParse(value).success),
  totals: totalsSchema,
  heardSeconds: z.number(),
  base: z
    .custom<BaseDelay>((value) => z.object({ delaySeconds: z.number() }).safeParse(value).success)
    .nullable(),
  capacity: findingSchema.optional(),
  findings: findingsSchema.optional(),
  outages: outagesSchema.optional(),
  lapEndSeconds: z.number().nullable(),
  runs: z.array(
    z.object({
      firstSeq: z.number(),
      lastSeq: z.number(),
      firstSentSeconds: z.number(),
      lastSentSeconds: z.number(),
      isOutOfPlace: z.boolean().optional(),
    }),
  ),
  /** Where the last three laps start in the journal. The window lies within them. */
  lapsFrom: z.tuple([position, position, position]),
  /** The journal is counted up to here. */
  upTo: position,
});

/** All that a path remembers beyond its window. With the journal, it gives back the path as it was. */
export type Checkpoint = z.infer<typeof checkpointSchema>;

/** Where a path's probes are kept: its folder in the state directory, or the fleet's stream. */
export interface Journal {
  /** The place of the next entry. It only ever grows. */
  readonly position: number;
  append(probes: Probes): Promise<void>;
  save(checkpoint: Checkpoint): Promise<void>;
}

/** Throws for text that is damaged, and `NewerFormatError` for a later format. */
export function parseCheckpoint(json: string): Checkpoint {
  const value: unknown = JSON.parse(json);
  const version = z.object({ version: z.int() }).safeParse(value).data?.version ?? 0;
  if (version > CHECKPOINT_VERSION) throw new NewerFormatError(`format ${version} needs a newer queuescope`);
  const { data } = checkpointSchema.safeParse(value);
  if (!data) throw new Error('it is not a checkpoint');
  return data;
}
