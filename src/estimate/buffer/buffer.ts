import type { Warning } from '../../common/warning.js';
import { quantileOf, sortedCopy } from '../../numerics/order.js';
import { noiseOf, type Waits } from '../delay/waits.js';
import { asLowerBound, atLeast, estimated, product, unknown, widened } from '../figure.js';
import { FULL_PACKET_BYTES } from '../link/cross-sizes.js';
import { fullPacketSeconds, type Link } from '../link/link.js';
import type { Estimate, Figure } from '../report.js';
import { ceilingPackets, ceilingShift, countedBacklog, countsScatter, neighbourBacklog } from './ceiling.js';
import type { Losses } from './losses.js';
import { neighboursOf } from './loss-runs.js';
import type { Occupancy } from './occupancy.js';

type BufferFigures = Pick<Estimate, 'bufferSeconds' | 'bufferBytes' | 'bufferPackets' | 'queueLimit'>;

const NO_CEILING: Record<Exclude<Losses['cause'], 'overflow'>, string> = {
  none: 'The buffer never overflowed. Probe while the link is loaded.',
  random:
    'The losses did not come at the longest waits, so they were not overflows. Probe while the link is loaded.',
  'early-drop':
    'The queue drops packets well below its longest waits, as RED and CoDel do, so no one size describes it. Go by the wait quantiles.',
  unclear: 'The losses cannot be tied to a full queue. Probe faster or for longer, while the link is loaded.',
};

/** Real hosts stall now and then, so with fewer probes than this waiting, the longest wait proves nothing. */
const MIN_QUEUED_SHARE = 0.1;

function packetsUnknown({ capacity }: Link): Figure {
  return capacity.value === null
    ? unknown('Counting packets needs the capacity. Give it with --capacity.')
    : unknown(
        'The sizes of the cross packets do not show in the probes. Give their mean with --packet-size.',
      );
}

/** With no overflow, the buffer is at least what it was seen to hold. */
function lowerBounds(
  waits: Waits,
  link: Link,
  losses: Losses,
  occupancy: Occupancy | null,
  reason: string,
): [Figure, Figure] {
  const noiseSeconds = noiseOf(waits);
  if (quantileOf(waits.sortedSeconds, 1 - MIN_QUEUED_SHARE) <= 2 * noiseSeconds) {
    const idle = unknown('The probes hardly ever met a queue. Probe while the link is loaded.');
    return [idle, idle];
  }
  if (waits.mayBeSenderJitter && link.latticeStepSeconds === null && losses.highRuns.length === 0) {
    const jitter = unknown(
      "The delays vary, but with inferred send times that may be the sender's own jitter. Capture at both ends.",
    );
    return [jitter, jitter];
  }
  const hasExactTimes = waits.empty !== null && noiseSeconds <= 4 * waits.resolutionSeconds;
  const share = losses.cause === 'early-drop' ? 0.5 : hasExactTimes ? 1 : 0.99;
  const boundOf = (values: ArrayLike<number>, sorted: Float64Array): number => {
    const longest = quantileOf(sorted, share);
    // If these losses were overflows after all, the mean backlog at them is below the longest wait.
    const atLosses = sortedCopy(neighboursOf(losses.highRuns, waits).map(({ at }) => values[at]));
    const mayHaveOverflowed = atLosses.length > 0 && quantileOf(atLosses, 1) > quantileOf(sorted, 0.75);
    return mayHaveOverflowed
      ? Math.min(longest, Math.max(quantileOf(atLosses, 0.75), quantileOf(sorted, 0.75)))
      : longest;
  };
  const seconds = atLeast(boundOf(waits.waitSeconds, waits.sortedSeconds) - noiseSeconds, reason);
  if (!occupancy) return [seconds, packetsUnknown(link)];
  const packets = occupancy.isCounted
    ? boundOf(occupancy.packets, sortedCopy(occupancy.packets))
    : quantileOf(sortedCopy(occupancy.packets), 0.75);
  return [seconds, atLeast(Math.floor(packets), reason)];
}

function ceiling(waits: Waits, link: Link, losses: Losses, occupancy: Occupancy | null): [Figure, Figure] {
  const { highRuns, queueLimit } = losses;
  const probeSeconds = link.capacity.value ? (8 * waits.typicalBytes) / link.capacity.value : 0;
  if (!occupancy || !link.crossSizes) {
    // The neighbours got in, so they found up to one packet less than the lost probe did.
    const { value, low, high } = neighbourBacklog(highRuns, waits, probeSeconds);
    const packetSeconds = Math.min(
      link.latticeStepSeconds ?? fullPacketSeconds(link) ?? 0.1 * (value ?? 0),
      (value ?? 0) / 3,
    );
    return [
      estimated((value ?? 0) + packetSeconds / 4, low ?? 0, (high ?? 0) + packetSeconds),
      packetsUnknown(link),
    ];
  }
  if (queueLimit === 'bytes') {
    const packets = unknown('The queue counts bytes, so it has no size in packets. Go by its size in bytes.');
    return [neighbourBacklog(highRuns, waits, probeSeconds), packets];
  }
  const reading = ceilingPackets(highRuns, waits, occupancy);
  const { meanBytes, meanMarginBytes } = link.crossSizes;
  const margin =
    reading.margin +
    (reading.value * meanMarginBytes) / meanBytes +
    waits.baseMarginSeconds / occupancy.crossSeconds;
  const packets = estimated(
    Math.round(reading.value),
    Math.round(reading.value - margin),
    Math.round(reading.value + margin),
  );
  const counted = countedBacklog(highRuns, occupancy, reading);
  // The two ways of reading the backlog should agree; where they do not, the count has gone wrong.
  const direct = neighbourBacklog(highRuns, waits, probeSeconds);
  const ratio = (counted.value ?? 0) / (direct.value ?? 0);
  const mayMissPackets =
    link.crossSizes.sizes.length > 0 && link.crossSizes.sizes.every(({ bytes }) => bytes < FULL_PACKET_BYTES);
  const isMiscounted = mayMissPackets && countsScatter(highRuns, waits, occupancy);
  return ratio > 0.7 && ratio < 1.6 && !isMiscounted
    ? [counted, packets]
    : [
        widened(direct, occupancy.crossSeconds),
        unknown('The packets in the full queue could not be counted. Probe for longer, on a steady path.'),
      ];
}

export function bufferOf(
  waits: Waits,
  link: Link,
  losses: Losses,
  occupancy: Occupancy | null,
): { figures: BufferFigures; fullSeconds: number | null; warnings: Warning[] } {
  let [bufferSeconds, bufferPackets] =
    losses.cause === 'overflow'
      ? ceiling(waits, link, losses, occupancy)
      : lowerBounds(waits, link, losses, occupancy, NO_CEILING[losses.cause]);
  const shift = losses.cause === 'overflow' ? ceilingShift(losses.highRuns, waits) : 0;
  const { value } = bufferSeconds;
  bufferSeconds = widened(
    bufferSeconds,
    shift * (value ?? 0) + waits.baseMarginSeconds + waits.resolutionSeconds / 2,
  );
  bufferPackets = widened(bufferPackets, Math.round(shift * (bufferPackets.value ?? 0)));
  const { baseAdvice } = waits;
  if (baseAdvice)
    [bufferSeconds, bufferPackets] = [bufferSeconds, bufferPackets].map((figure) =>
      asLowerBound(figure, baseAdvice),
    );
  const figures: BufferFigures = {
    bufferSeconds,
    bufferBytes: product(bufferSeconds, link.capacity, 1 / 8),
    bufferPackets,
    queueLimit: losses.queueLimit,
  };
  const message = `The waits at overflows moved by ${Math.round(100 * shift)} % during the trace: the traffic's packet sizes, the link or the route changed. Analyze the parts apart.`;
  return {
    figures,
    fullSeconds: losses.cause === 'overflow' ? value : null,
    warnings: shift > 0 ? [{ code: 'ceiling-changed', message }] : [],
  };
}
