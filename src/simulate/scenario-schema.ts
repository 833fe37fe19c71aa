import { sum } from 'simple-statistics';
import { z } from 'zod';
import { UsageError } from '../common/errors.js';
import { linkSchema } from './link-schema.js';
import { between, count, LONGEST_SECONDS, packetBytes, rateBps, seconds } from './quantity-schemas.js';
import { DEFAULT_PROBE_START_SECONDS, IMIX, linkIndexOf, MOST_LINKS, type Scenario } from './scenario.js';
import { SizeMix } from './sources/packet-sizes.js';

const MOST_PACKETS = 1e12;

const flows = count(10_000).optional();
const shape = between(1.01, 100).optional();

/** `1500`, `"imix"` and `"64x7+1500x5"` are short forms of a list of sizes and weights. */
function expandSizes(sizes: unknown): unknown {
  if (typeof sizes === 'string' && /^\s*imix\s*$/i.test(sizes)) return IMIX;
  if (Array.isArray(sizes)) return sizes;
  const parts = typeof sizes === 'string' ? sizes.split('+').map((part) => part.split('x')) : [[sizes]];
  return parts.map(([bytes, weight = 1]) => ({ bytes, weight }));
}

const packetSizes = z
  .preprocess(expandSizes, z.array(z.strictObject({ bytes: packetBytes, weight: between(1e-9, 1e9) })).min(1))
  .transform((mix) => (mix.length === 1 ? mix[0].bytes : mix))
  .default(1500);

const source = z.strictObject({
  link: count(MOST_LINKS).optional(),
  startSeconds: seconds().optional(),
  stopSeconds: seconds().optional(),
  repeatSeconds: seconds(1e-3).optional(),
});
const tcp = source.extend({
  bytes: packetBytes.default(1500),
  congestion: z.enum(['reno', 'cubic'], { error: 'must be reno or cubic' }).optional(),
  maxWindowPackets: count(1e6).optional(),
  roundTripSeconds: seconds(1e-6, 60).optional(),
  roundTripSpread: between(0, 0.99).optional(),
});

const cross = z
  .discriminatedUnion(
    'kind',
    [
      source.extend({ kind: z.enum(['poisson', 'cbr']), rateBps, bytes: packetSizes }),
      source.extend({
        kind: z.literal('on-off'),
        flows,
        peakBps: rateBps,
        bytes: packetSizes,
        meanOnSeconds: seconds(1e-3),
        meanOffSeconds: seconds(1e-3),
        shape,
      }),
      tcp.extend({ kind: z.literal('tcp'), flows }),
      tcp.extend({
        kind: z.literal('transfers'),
        perSecond: between(1e-6, 1e6),
        meanPackets: between(1, 1e9),
        shape,
      }),
    ],
    { error: 'must be poisson, cbr, on-off, tcp or transfers' },
  )
  .refine(
    ({ startSeconds = 0, stopSeconds = Infinity }) => startSeconds < stopSeconds,
    'must stop after it starts',
  )
  .refine(
    ({ startSeconds = 0, stopSeconds = Infinity, repeatSeconds }) =>
      repeatSeconds === undefined || stopSeconds - startSeconds < repeatSeconds,
    'must stop before it repeats',
  );

const scenario = z.strictObject({
  links: z.array(linkSchema).min(1).max(MOST_LINKS),
  bottleneck: count(MOST_LINKS).optional(),
  probes: z
    .strictObject({
      perSecond: between(1e-3, 1e7).default(200),
      bytes: packetBytes.default(128),
      count: count(MOST_PACKETS).default(12_000),
      timing: z.enum(['poisson', 'periodic']).optional(),
      startSeconds: seconds().optional(),
    })
    .prefault({}),
  cross: z.array(cross).max(1000).default([]),
  clock: z
    .strictObject({
      offsetSeconds: seconds(-LONGEST_SECONDS).optional(),
      driftPpm: between(-1e5, 1e5).optional(),
      noiseSeconds: seconds(0, 1).optional(),
      resolutionSeconds: seconds(0, 1).optional(),
      tickSeconds: seconds(0, 1).optional(),
      step: z.strictObject({ atSeconds: seconds(), bySeconds: seconds(-LONGEST_SECONDS) }).optional(),
    })
    .optional(),
});

/** At most about so many packets in each simulated second. */
function peakPacketsPerSecond(checked: Scenario): number {
  const rates = checked.cross.map((spec) => {
    const packetBits = 8 * new SizeMix(spec.bytes).meanBytes;
    if ('rateBps' in spec) return spec.rateBps / packetBits;
    if ('peakBps' in spec) return ((spec.flows ?? 1) * spec.peakBps) / packetBits;
    return checked.links[linkIndexOf(checked, spec)].capacityBps / packetBits;
  });
  return checked.probes.perSecond + sum(rates);
}

function refuseImpossible(checked: Scenario): void {
  const { links, probes } = checked;
  const refuseMissingLink = (place: string, number = 1): void => {
    if (number > links.length)
      throw new UsageError(`${place}: there is no link ${number}; the last is ${links.length}`);
  };
  refuseMissingLink('bottleneck', checked.bottleneck);
  checked.cross.forEach((spec, index) => refuseMissingLink(`cross[${index}].link`, spec.link));

  const runSeconds = (probes.startSeconds ?? DEFAULT_PROBE_START_SECONDS) + probes.count / probes.perSecond;
  if (runSeconds > LONGEST_SECONDS)
    throw new UsageError(`probes: the run would pass the limit of ${LONGEST_SECONDS} simulated seconds`);
  if (runSeconds * peakPacketsPerSecond(checked) > MOST_PACKETS)
    throw new UsageError(`cross: the run would pass the limit of ${MOST_PACKETS.toExponential()} packets`);
}

/** Checks a description from outside, and fills in its defaults. Throws `UsageError`, naming the field. */
export function parseScenario(description: unknown): Scenario {
  const { data, error } = scenario.safeParse(description);
  if (error) {
    // A misspelt name also makes a field missing, and is the more useful to hear of.
    const { path, message } =
      error.issues.find(({ code }) => code === 'unrecognized_keys') ?? error.issues[0];
    // A lone size is checked as a list of one, which is not what the user wrote.
    const place = z.core.toDotPath(path).replace('.bytes[0].bytes', '.bytes');
    throw new UsageError(place ? `${place}: ${message}` : message);
  }
  refuseImpossible(data);
  return data;
}
