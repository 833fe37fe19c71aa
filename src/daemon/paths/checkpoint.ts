import { z } from 'zod';
import type { BaseDelay } from '../../estimate/report.js';
import type { ProbeFlow, ProbeTraits } from '../../probes/flow.js';
import { totalsSchema } from '../feed/messages.js';

export const CHECKPOINT_VERSION = 1;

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
  lapEndSeconds: z.number().nullable(),
  runs: z.array(
    z.object({
      firstSeq: z.number(),
      lastSeq: z.number(),
      firstSentSeconds: z.number(),
      lastSentSeconds: z.number(),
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

/** A checkpoint from a later release, which this one must not overwrite. */
export class NewerFormatError extends Error {}

export function parseCheckpoint(json: string): Checkpoint {
  const value: unknown = JSON.parse(json);
  const version = z.object({ version: z.int() }).safeParse(value).data?.version ?? 0;
  if (version > CHECKPOINT_VERSION) throw new NewerFormatError(`format ${version} needs a newer queuescope`);
  const { data } = checkpointSchema.safeParse(value);
  if (!data) throw new Error('it is not a checkpoint');
  return data;
}
