// Checks the arguments of callers from outside, which no compiler has.
import { z } from 'zod';
import { UsageError } from '../common/errors.js';
import { faultOf } from '../common/schema-fault.js';
import type { AnalyzeOptions, Figure } from '../estimate/report.js';
import { inSendingOrder, LOST, type ProbeBatch } from '../probes/batch.js';
import { ProbeBuilder } from '../probes/builder.js';
import { flowOf, type ProbeFlow } from '../probes/flow.js';

const probeSchema = z.object({
  sentSeconds: z.number(),
  receivedSeconds: z.number().nullable(),
  bytes: z.int().min(0).max(0xffff_ffff),
});

/** One probe; `receivedSeconds` is null if it was lost. */
export type Probe = z.infer<typeof probeSchema>;

/** A flow from `readTrace`, a batch from `simulate`, or probes of your own. */
export type ProbeInput = ProbeFlow | ProbeBatch | readonly Probe[];

const amount = z.number().min(0).nullable();
const figureSchema = z.object({ status: z.string(), value: amount, low: amount, high: amount });

/** The estimator's options, as a caller may give them. */
export const optionsSchema = z.strictObject({
  capacityBps: z.number().positive().optional(),
  packetBytes: z.number().positive().optional(),
  baseDelaySeconds: z.number().optional(),
  rememberedBase: z
    .object({
      delaySeconds: z.number(),
      atSeconds: z.number(),
      driftPpm: z.number(),
      ageSeconds: z.number(),
      source: z.enum(['given', 'empty-queue', 'remembered', 'smallest-delay']),
    })
    .nullish(),
  rememberedCapacity: z
    .custom<Figure>((figure) => figureSchema.safeParse(figure).success, 'expected a figure from a report')
    .nullish(),
  startSeconds: z.number().min(0).optional(),
  endSeconds: z.number().positive().optional(),
}) satisfies z.ZodType<AnalyzeOptions>;

/** The value as its schema reads it. Throws `UsageError` with the argument's name and the place in it. */
export function checked<Value>(name: string, schema: z.ZodType<Value>, value: unknown): Value {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  throw new UsageError(faultOf(error, name));
}

/** Any kind of probes, as a flow. */
export function asFlow(input: ProbeInput): ProbeFlow {
  if (typeof input === 'object' && input !== null) {
    if ('probes' in input && 'traits' in input) return input;
    if ('sentSeconds' in input && input.sentSeconds instanceof Float64Array) return flowOf(input);
  }
  const probes = checked('probes', z.array(probeSchema), input);
  const originSeconds = Math.floor(probes[0]?.sentSeconds ?? 0);
  const builder = new ProbeBuilder({ originSeconds, receiverOffsetSeconds: 0 });
  probes.forEach(({ sentSeconds, receivedSeconds, bytes }, seq) => {
    builder.add(seq, sentSeconds - originSeconds, (receivedSeconds ?? LOST) - originSeconds, bytes);
  });
  return flowOf(inSendingOrder(builder.view()));
}
