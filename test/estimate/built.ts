// Small inputs for the stages, built by hand so that the right answers follow from how they were built.
import { timedProbesOf } from '../../src/estimate/delay/timed-probes.js';
import { waitsOf } from '../../src/estimate/delay/waits.js';
import { estimated, unknown } from '../../src/estimate/figure.js';
import { surveyOf } from '../../src/estimate/sight.js';
import { Random } from '../../src/numerics/random.js';
import { ProbeBuilder } from '../../src/probes/builder.js';
import { flowOf, PLAIN_TRAITS } from '../../src/probes/flow.js';

export const MS = 1e-3;
export const RATE_BPS = 12e6;
/** Of a cross packet, which takes 1 ms; a probe of 150 bytes takes a tenth of that. */
export const PACKET_BYTES = 1500;

export const range = (count, valueAt = (i) => i) => Array.from({ length: count }, (_, i) => valueAt(i));
export const evenly = (count, gapSeconds = 0.01) => range(count, (i) => i * gapSeconds);

export function poissonTimes(count, meanGapSeconds, seed = 1, fromSeconds = 0) {
  const random = new Random(seed);
  let seconds = fromSeconds;
  return range(count, () => (seconds += random.exponential(meanGapSeconds)));
}

/** Values spread evenly over 0 to 1, in no order. */
export function uniforms(count, seed = 1) {
  const random = new Random(seed, 9);
  return range(count, () => random.uniform());
}

/** A delay of NaN is a loss. */
export function batchOf(delays, times = evenly(delays.length), bytes = 150) {
  const builder = new ProbeBuilder();
  delays.forEach((delay, i) => builder.add(i, times[i], times[i] + delay, bytes[i] ?? bytes));
  return builder.view();
}

export const timedOf = (...input) => timedProbesOf(batchOf(...input));
export const flowWith = (probes, traits = {}) => flowOf(probes, { traits: { ...PLAIN_TRAITS, ...traits } });

export const EMPTY = { centreSeconds: 0, bulkSeconds: 0, topSeconds: 1e-6 };

/** The first stage's result for waits that are known exactly. */
export function waitsFrom(waits, times = evenly(waits.length), changes = {}) {
  const probes = batchOf(waits, times, changes.typicalBytes ?? 150);
  const { length, index, sentSeconds, bytes, typicalBytes } = timedProbesOf(probes);
  const waitSeconds = new Float64Array(waits.filter(Number.isFinite));
  const source = changes.empty === null ? 'smallest-delay' : 'empty-queue';
  return {
    ...{ probes, length, index, sentSeconds, bytes, typicalBytes, waitSeconds },
    sortedSeconds: waitSeconds.toSorted(),
    resolutionSeconds: 1e-8,
    empty: EMPTY,
    base: { delaySeconds: 0, atSeconds: 0, driftPpm: 0, ageSeconds: 0, source },
    ...{ baseMarginSeconds: 0, baseAdvice: null, mayBeSenderJitter: false, steps: [], warnings: [] },
    ...changes,
  };
}

/** The waits of probes in one FIFO, by Lindley's recursion; NaN where `drops(packets, backlogSeconds)` says so. */
export function fifoWaits(
  probeTimes,
  crossTimes,
  { drops = () => false, sizes = [PACKET_BYTES], rateAt = () => RATE_BPS } = {},
) {
  const arrivals = [
    ...probeTimes.map((at) => ({ at, bytes: 150, isProbe: true })),
    ...crossTimes.map((at, k) => ({ at, bytes: sizes[k % sizes.length] })),
  ].sort((a, b) => a.at - b.at);
  const [waits, ends] = [[], []];
  for (const { at, bytes, isProbe } of arrivals) {
    while (ends[0] <= at) ends.shift();
    const wait = (ends.at(-1) ?? at) - at;
    const isDropped = drops(ends.length, wait, bytes);
    if (!isDropped) ends.push(at + wait + (8 * bytes) / rateAt(at + wait));
    if (isProbe) waits.push(isDropped ? NaN : wait);
  }
  return waits;
}

/** Poisson probes at 200 a second through a FIFO with Poisson cross traffic at `load`. */
export function poissonFifo(load, { count = 4000, seed = 1, ...queue } = {}) {
  const times = poissonTimes(count, 5 * MS, seed);
  const meanBytes = (queue.sizes ?? [PACKET_BYTES]).reduce(
    (sum, bytes, _, all) => sum + bytes / all.length,
    0,
  );
  const gapSeconds = (8 * meanBytes) / RATE_BPS / load;
  const cross = poissonTimes(Math.ceil(times.at(-1) / gapSeconds), gapSeconds, seed + 100);
  return { times, waits: fifoWaits(times, cross, queue) };
}

export const limitOf = (packets) => (held) => held >= packets;

export const linkWith = (changes = {}) => ({
  kind: 'constant',
  capacity: estimated(RATE_BPS, RATE_BPS, RATE_BPS),
  showsBusyLink: true,
  curve: null,
  crossSizes: {
    sizes: [{ bytes: PACKET_BYTES, share: 1 }],
    meanBytes: PACKET_BYTES,
    meanMarginBytes: 0,
    packetsIn: null,
  },
  latticeStepSeconds: MS,
  hasBusyNeighbour: false,
  warnings: [],
  ...changes,
});

export const BLIND_LINK = linkWith({
  kind: 'unknown',
  capacity: unknown('Not shown.'),
  showsBusyLink: false,
  crossSizes: null,
  latticeStepSeconds: null,
});

/** What the kinds of queue would be shown of these waits, on a path of 10 ms. */
export function sightOf({ waits, times = evenly(waits.length) }, options = {}, traits = {}) {
  const flow = flowWith(
    batchOf(
      waits.map((wait) => wait + 0.01),
      times,
    ),
    { clocks: 'shared', ...traits },
  );
  return surveyOf({ flow, waits: waitsOf(flow, options), outages: [], outageLosses: 0 }, options).sight;
}

/** The same course after 3 s of an idle link. */
export function afterIdle({ waits, times = evenly(waits.length) }) {
  const count = Math.ceil((3 * waits.length) / times.at(-1));
  return {
    waits: [...range(count, () => 0), ...waits],
    times: [...times.slice(0, count).map((at) => (3 * at) / times[count]), ...times.map((at) => at + 3)],
  };
}
