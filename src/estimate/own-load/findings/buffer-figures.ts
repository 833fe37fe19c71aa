// The size of a buffer that the load overflowed.
import { blockMargin, blockMeans } from '../../../numerics/blocks.js';
import { countUpTo, sumOf } from '../../../numerics/order.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import { around, asLowerBound, estimated, product } from '../../figure.js';
import type { BufferFigures } from '../../findings.js';
import type { Figure } from '../../report.js';
import { FRAMING_SHARE } from '../levels.js';
import type { Load } from '../load.js';
import { meanQueuedBytes } from '../losses/backlog.js';
import type { Queue } from '../reading.js';
import type { Floor } from './floor.js';

/** With less of the link than this, other traffic's small packets take few of the buffer's places. */
const NEGLIGIBLE_SHARE = 0.02;

/**
 * The mean backlog that the lost `packets` met. A buffer frees its places a packet at a time, so on average it holds
 * half a packet more than the wait of its last one shows.
 */
export function bufferFiguresOf(
  { companion }: ProbeFlow,
  load: Load,
  { service, backlogSeconds }: Queue,
  packets: readonly number[],
  capacityBps: Figure,
  floor: Floor,
): BufferFigures {
  const met = Float64Array.from(packets, (i) => backlogSeconds[i]);
  const packetSeconds = load.fullBytes / service.rate;
  const meanSeconds = sumOf(met) / met.length + floor.offsetSeconds + packetSeconds / 2;
  const spreadSeconds = Math.min(blockMargin(blockMeans(met)), meanSeconds);
  const marginSeconds =
    spreadSeconds + (service.burstSeconds + load.noiseSeconds) / 2 + FRAMING_SHARE * meanSeconds;
  // A buffer that counts packets would have held a full one in each companion's place.
  const lastSeconds = load.sentSeconds[packets[packets.length - 1]];
  const companions = companion
    ? countUpTo(companion.sentSeconds, lastSeconds) -
      countUpTo(companion.sentSeconds, lastSeconds - meanSeconds)
    : 0;
  const seconds = estimated(
    meanSeconds,
    meanSeconds - marginSeconds,
    meanSeconds + marginSeconds + companions * packetSeconds,
  );
  const bufferSeconds = floor.doubt ? asLowerBound(seconds, floor.doubt) : seconds;

  // Where the rate varies, a buffer overflows in the slow spells, so its time at the mean rate would overstate it.
  const ownBytes = (): Figure => {
    const bytes = meanQueuedBytes(load, backlogSeconds, packets);
    const figure = around(bytes, load.fullBytes + (bytes * service.rateMargin) / service.rate);
    return floor.doubt ? asLowerBound(figure, floor.doubt) : figure;
  };
  const bufferBytes = service.kind === 'varying' ? ownBytes() : product(bufferSeconds, capacityBps, 1 / 8);
  const fullPackets = product(bufferBytes, around(1 / load.fullBytes, 0));
  const isAlone = service.seesOthers && service.ownRate > (1 - NEGLIGIBLE_SHARE) * service.rate;
  return {
    bufferSeconds,
    bufferBytes,
    bufferPackets: isAlone
      ? fullPackets
      : asLowerBound(
          fullPackets,
          'Counted in full packets; smaller ones of other traffic may have taken more places.',
        ),
    queueLimit: 'unknown',
  };
}
