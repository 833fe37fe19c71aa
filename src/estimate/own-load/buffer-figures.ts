// The size of a buffer that the load overflowed.
import { blockMargin, blockMeans } from '../../numerics/blocks.js';
import { sumOf } from '../../numerics/order.js';
import { around, asLowerBound, product } from '../figure.js';
import type { BufferFigures } from '../findings.js';
import type { Figure } from '../report.js';
import { meanQueuedBytes } from './backlog.js';
import type { Floor } from './floor.js';
import { FRAMING_SHARE } from './levels.js';
import type { Load } from './load.js';
import type { Queue } from './reading.js';

/** With less of the link than this, other traffic's small packets take few of the buffer's places. */
const NEGLIGIBLE_SHARE = 0.02;

/**
 * The mean backlog that the lost `packets` met. A buffer frees its places a packet at a time, so on average it holds
 * half a packet more than the wait of its last one shows.
 */
export function bufferFiguresOf(
  load: Load,
  { service, backlogSeconds }: Queue,
  packets: readonly number[],
  capacityBps: Figure,
  floor: Floor,
): BufferFigures {
  const met = Float64Array.from(packets, (i) => backlogSeconds[i]);
  const halfPacketSeconds = load.fullBytes / service.rate / 2;
  const meanSeconds = sumOf(met) / met.length + floor.offsetSeconds + halfPacketSeconds;
  const spreadSeconds = Math.min(blockMargin(blockMeans(met)), meanSeconds);
  const seconds = around(
    meanSeconds,
    spreadSeconds + (service.burstSeconds + load.noiseSeconds) / 2 + FRAMING_SHARE * meanSeconds,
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
