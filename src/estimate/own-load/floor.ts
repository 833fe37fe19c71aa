// Whether the load's least delay is that of an empty queue.
import { medianOf, selected, sortedSample } from '../../numerics/order.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { BaseDelay } from '../report.js';
import { restedAtFloor } from './filling.js';
import { STANDING_SECONDS } from './levels.js';
import { leastDelayOf, NO_FLOOR_ADVICE, startsIdle } from './load-waits.js';
import type { Load } from './load.js';
import type { Queue } from './reading.js';

/** How the least delay of a full packet stands to that of an empty queue. */
export interface Floor {
  /** What to add to a wait above it: the packet's own time on the link, less the usual noise of an empty queue. */
  offsetSeconds: number;
  /** Why it may include a queue, and what to do; null if the queue was seen empty. */
  doubt: string | null;
}

/** Traffic that holds this share against the load may well keep a queue of its own. */
const RIVAL_SHARE = 0.25;
/** An empty queue gives the same least delay again and again; the troughs of another's queue do not. */
const LEAST_FLOOR_VISITS = 3;

function visitsToFloor({ length, sentSeconds, waitSeconds, noiseSeconds }: Load): number {
  const visits = new Set<number>();
  for (let i = 0; i < length && visits.size < LEAST_FLOOR_VISITS; i++)
    if (waitSeconds[i] <= noiseSeconds) visits.add(Math.floor(sentSeconds[i] / STANDING_SECONDS));
  return visits.size;
}

/** `base` is what the waits were measured from. */
export function floorOf(
  flow: ProbeFlow,
  load: Load,
  { service, departures, backlogSeconds }: Queue,
  base: BaseDelay,
): Floor {
  const handshakeSeconds = flow.traits.delay === 'round-trip' ? flow.transfer?.handshakeSeconds : 0;
  const smallSeconds = flow.companion ? leastDelayOf(flow.companion) : handshakeSeconds || Infinity;
  // Other links on the path add their own time for a packet, so no more than the bottleneck's counts.
  const serviceSeconds = Math.min(
    Math.max(base.delaySeconds - smallSeconds, 0),
    load.fullBytes / service.rate,
  );
  const isKnown = base.source === 'given' || base.source === 'remembered';
  const wasOwnQueueEmpty = startsIdle(flow) || restedAtFloor(load, departures, service.ownRate);
  const hasRival = service.ownRate < (1 - RIVAL_SHARE) * service.rate;
  const isEmpty = isKnown || (wasOwnQueueEmpty && (!hasRival || visitsToFloor(load) >= LEAST_FLOOR_VISITS));
  const noises = selected(
    load.waitSeconds,
    (i) => backlogSeconds[i] === 0 && load.waitSeconds[i] <= load.noiseSeconds,
  );
  const offsetSeconds = serviceSeconds - (medianOf(sortedSample(noises)) ?? 0);
  return { offsetSeconds, doubt: isEmpty ? null : NO_FLOOR_ADVICE };
}
