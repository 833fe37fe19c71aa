// The size of a drop-tail buffer that was seen full.
import { mean } from 'simple-statistics';
import { meanInterval } from '../../numerics/mean-interval.js';
import { shiftShareOf } from '../delay/ceiling-trend.js';
import { usualNoiseOf, type Waits } from '../delay/waits.js';
import { around, asLowerBound, estimated, product, unknown, widened } from '../figure.js';
import type { BufferFigures } from '../findings.js';
import type { Sight } from '../kinds/kind.js';
import { mayLackFullPackets } from '../link/cross-sizes.js';
import type { Link } from '../link/link.js';
import type { LossRun } from '../losses/loss-runs.js';
import type { Figure } from '../report.js';
import { ceilingPackets, countedBacklog, countsScatter, neighbourBacklog } from './ceiling.js';

/** A counted backlog outside these multiples of the neighbours' own waits shows that the count went wrong. */
const AGREEMENT = { least: 0.7, most: 1.6 };
/** With no packet size in sight, one is taken for at most this share of the backlog. */
const MOST_PACKET_SHARE = 1 / 3;
/** The drops may come anywhere in the last round trip of a tooth, which climbs by up to this share meanwhile. */
const TURN_SHARE = 0.03;
/** On a varying link the probes' losses sample the slow moments unevenly, which moves the mean by up to this share. */
const VARYING_SHARE = 0.15;

/** Why there is no count of packets. */
export function packetsUnknown({ capacity, kind }: Link): Figure {
  if (kind === 'varying' || kind === 'slotted')
    return unknown('Packets cannot be counted on a link whose pace is unsteady.');
  return capacity.value === null
    ? unknown('Counting packets needs the capacity. Give it with --capacity.')
    : unknown(
        'The sizes of the cross packets do not show in the probes. Give their mean with --packet-size.',
      );
}

/** By what share the waits at the overflows moved during the trace; 0 if they did not. */
export function ceilingShiftOf(runs: readonly LossRun[], levelSeconds: Float64Array): number {
  return shiftShareOf(runs.map(({ before }) => Math.max(levelSeconds[before], levelSeconds[before + 1])));
}

/** Adds the errors of the waits themselves, and the size in bytes. `backlog` is `seconds` at the link's mean rate. */
export function withBytes(
  { waits, link }: Pick<Sight, 'waits' | 'link'>,
  seconds: Figure,
  packets: Figure,
  backlog = seconds,
): Omit<BufferFigures, 'queueLimit'> {
  const { baseAdvice, baseMarginSeconds, resolutionSeconds } = waits;
  const bounded = (figure: Figure): Figure => (baseAdvice ? asLowerBound(figure, baseAdvice) : figure);
  const timed = (figure: Figure): Figure =>
    bounded(widened(figure, baseMarginSeconds + resolutionSeconds / 2));
  return {
    bufferSeconds: timed(seconds),
    bufferBytes: product(timed(backlog), link.capacity, 1 / 8),
    bufferPackets: bounded(packets),
  };
}

/** The neighbours got in, so they found up to one packet less than the lost probe did. */
function uncountedBacklog(
  runs: readonly LossRun[],
  waits: Waits,
  probeSeconds: number,
  packetSeconds: number,
): Figure {
  const { value, low, high } = neighbourBacklog(runs, waits, probeSeconds);
  const missingSeconds = Math.min(packetSeconds, MOST_PACKET_SHARE * value);
  return estimated(value + missingSeconds / 4, low, high + missingSeconds);
}

function ceilingOf({ waits, link, losses }: Sight, probeSeconds: number): [seconds: Figure, packets: Figure] {
  const { highRuns, queueLimit, occupancy, levels } = losses;
  if (!occupancy || !link.crossSizes)
    return [uncountedBacklog(highRuns, waits, probeSeconds, levels.packetSeconds), packetsUnknown(link)];
  const direct = neighbourBacklog(highRuns, waits, probeSeconds);
  if (queueLimit === 'bytes')
    return [
      direct,
      unknown('The queue counts bytes, so it has no size in packets. Go by its size in bytes.'),
    ];

  const reading = ceilingPackets(highRuns, waits, occupancy);
  const counted = countedBacklog(highRuns, occupancy, reading);
  const ratio = counted.value / direct.value;
  const isMiscounted = mayLackFullPackets(link.crossSizes) && countsScatter(highRuns, waits, occupancy);
  if (!(ratio > AGREEMENT.least && ratio < AGREEMENT.most) || isMiscounted) {
    const reason = 'The packets in the full queue could not be counted. Probe for longer, on a steady path.';
    return [widened(direct, occupancy.crossSeconds), unknown(reason)];
  }
  const { meanBytes, meanMarginBytes } = link.crossSizes;
  const { value } = reading;
  const margin =
    reading.margin + (value * meanMarginBytes) / meanBytes + waits.baseMarginSeconds / occupancy.crossSeconds;
  return [counted, estimated(Math.round(value), Math.round(value - margin), Math.round(value + margin))];
}

/** The buffer, from the queue that the lost probes met. */
export function bufferAtLosses(sight: Sight): BufferFigures {
  const { waits, link, losses } = sight;
  const { highRuns, backlogs, queueLimit } = losses;
  const probeSeconds = link.capacity.value ? (8 * waits.typicalBytes) / link.capacity.value : 0;
  const [seconds, packets] = ceilingOf(sight, probeSeconds);
  const shift = ceilingShiftOf(highRuns, backlogs.seconds);
  const loosened = (figure: Figure, share: number): Figure => widened(figure, share * (figure.value ?? 0));
  const atMeanRate = { ...waits, waitSeconds: backlogs.seconds, sortedSeconds: backlogs.sortedSeconds };
  const backlog = link.curve
    ? uncountedBacklog(highRuns, atMeanRate, probeSeconds, backlogs.packetSeconds)
    : seconds;
  return {
    ...withBytes(
      sight,
      loosened(seconds, shift + (link.curve ? VARYING_SHARE : 0)),
      widened(packets, Math.round(shift * (packets.value ?? 0))),
      loosened(backlog, shift),
    ),
    queueLimit,
  };
}

/** The buffer, from the timed probes at which TCP's sawtooth turned. */
export function bufferAtTurns(sight: Sight, turns: readonly number[]): BufferFigures {
  const { waits, link, losses } = sight;
  const { backlogs } = losses;
  // The highest of a turn's waits is lifted by the noise.
  const noiseSeconds = usualNoiseOf(waits);
  const meanOf = (seconds: Float64Array, share: number): Figure => {
    const peaks = turns.map((at) => seconds[at] - noiseSeconds);
    const value = mean(peaks);
    return around(
      value,
      meanInterval(peaks).high - value + share * value + backlogs.packetSeconds + noiseSeconds,
    );
  };
  const seconds = meanOf(waits.waitSeconds, TURN_SHARE + (link.curve ? VARYING_SHARE : 0));
  const packets = unknown(
    'Too few probes were dropped to count the packets in the full queue; it may count bytes.',
  );
  return {
    ...withBytes(sight, seconds, packets, meanOf(backlogs.seconds, TURN_SHARE)),
    queueLimit: 'unknown',
  };
}
