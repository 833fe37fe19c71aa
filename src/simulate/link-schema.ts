import { z } from 'zod';
import { between, count, packetBytes, rateBps, roomBytes, seconds } from './quantity-schemas.js';
import { bucketOf, type LinkSpec } from './scenario.js';

const red = z
  .strictObject({
    minPackets: between(0, 1e7),
    maxPackets: between(1, 1e7),
    maxProbability: between(0, 1).optional(),
    weight: between(1e-9, 1).optional(),
  })
  .refine(({ minPackets, maxPackets }) => minPackets < maxPackets, 'minPackets must be below maxPackets');

const period = seconds(1e-4, 60);
const bucket = z.strictObject({ burstBytes: roomBytes, peakBps: rateBps.optional() });
const codel = z.strictObject({ targetSeconds: period.optional(), intervalSeconds: period.optional() });

/** `"codel"` is short for `{ "kind": "codel" }`. */
const queue = z.preprocess(
  (value) => (typeof value === 'string' ? { kind: value } : value),
  z.discriminatedUnion(
    'kind',
    [
      codel.extend({ kind: z.literal('codel') }),
      codel.extend({ kind: z.literal('fq-codel'), quantumBytes: packetBytes.optional() }),
      z.strictObject({
        kind: z.literal('pie'),
        targetSeconds: period.optional(),
        updateSeconds: period.optional(),
      }),
      bucket.extend({ kind: z.literal('policer') }),
    ],
    { error: 'must be codel, fq-codel, pie or policer' },
  ),
);

const varying = z.strictObject({
  spread: between(0.001, 1.5),
  stepSeconds: period.optional(),
  memorySeconds: seconds(1e-4).optional(),
});

const slots = z
  .strictObject({ minSeconds: period, maxSeconds: period })
  .refine(
    ({ minSeconds, maxSeconds }) => minSeconds <= maxSeconds,
    'minSeconds must not be above maxSeconds',
  );

/** Why these settings cannot go together, if they cannot. */
function conflictOf(link: LinkSpec): string | undefined {
  const tokens = bucketOf(link);
  if (link.bufferPackets && link.bufferBytes) return 'give bufferPackets or bufferBytes, not both';
  if (link.red && link.queue) return 'give red or queue, not both';
  if (link.shaper && link.queue?.kind === 'policer') return 'give a shaper or a policer, not both';
  if (tokens && (link.varying || link.slots))
    return 'a shaper or a policer has one rate, so it cannot vary or have slots';
  if (tokens && tokens.peakBps < link.capacityBps) return 'peakBps must not be below capacityBps';
  if (link.service === 'exponential' && (tokens || link.slots))
    return 'exponential service cannot go with a shaper, a policer or slots';
  return undefined;
}

/** Checks one of a scenario's `links`. */
export const linkSchema = z
  .strictObject({
    capacityBps: rateBps,
    delaySeconds: seconds(0, 60).default(0.01),
    bufferPackets: count(1e7).optional(),
    bufferBytes: roomBytes.optional(),
    red: red.optional(),
    queue: queue.optional(),
    shaper: bucket.optional(),
    varying: varying.optional(),
    slots: slots.optional(),
    randomLoss: between(0, 1).optional(),
    service: z.enum(['constant', 'exponential']).optional(),
  })
  .superRefine((link, context) => {
    const message = conflictOf(link);
    if (message) context.addIssue({ code: 'custom', message });
  });
