// Whether the load's least delay is that of an empty queue.
import { medianOf, selected, sortedSample } from '../../../numerics/order.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import type { BaseDelay } from '../../report.js';
import { restedAtFloor } from '../filling.js';
import { leastDelayOf, NO_FLOOR_ADVICE, startsIdle } from '../load-waits.js';
import type { Load } from '../load.js';
import type { Queue } from '../reading.js';

/** How the least delay of a full packet stands to that of an empty queue. */
export interface Floor {
  /** What to add to a wait above it: the packet's own time on the link, less the usual noise of an empty queue. */
  offsetSeconds: number;
  /** Why it may include a queue, and what to do; null if the queue was seen empty. */
  doubt: string | null;
}

/** Traffic that holds this share against the load may well keep a queue of its own. */
const RIVAL_SHARE = 0.25;
/** An empty queue gives the same least delay again after this long. Another's queue has moved on by then. */
const RECURRENCE_SECONDS = 0.5;
/** A full packet's time on all the links of a path, the bottleneck being the slowest, is within this many of that one's. */
const PATH_PACKETS = 2;

/** The least delay of small packets, on the scale of the base delay; Infinity if there were none. */
function smallDelayOf({ companion, transfer, traits }: ProbeFlow): number {
  if (companion) return leastDelayOf(companion);
  return (traits.delay === 'round-trip' && transfer?.handshakeSeconds) || Infinity;
}

function floorRecurs({ sentSeconds, waitSeconds, noiseSeconds }: Load): boolean {
  const isAtFloor = (seconds: number): boolean => seconds <= noiseSeconds;
  const [first, last] = [waitSeconds.findIndex(isAtFloor), waitSeconds.findLastIndex(isAtFloor)];
  return sentSeconds[last] - sentSeconds[first] >= RECURRENCE_SECONDS;
}

/** `base` is what the waits were measured from. */
export function floorOf(flow: ProbeFlow, load: Load, queue: Queue, base: BaseDelay): Floor {
  const { service, departures, backlogSeconds } = queue;
  const packetSeconds = load.fullBytes / service.rate;
  const excessSeconds = Math.max(base.delaySeconds - smallDelayOf(flow), 0);
  const hasRival = service.ownRate < (1 - RIVAL_SHARE) * service.rate;
  // The rival's queue built up after the handshake. With no rival, a handshake so short was a proxy's.
  if (hasRival && excessSeconds > PATH_PACKETS * packetSeconds + load.noiseSeconds)
    return { offsetSeconds: excessSeconds, doubt: null };

  const noises = selected(
    load.waitSeconds,
    (i) => backlogSeconds[i] === 0 && load.waitSeconds[i] <= load.noiseSeconds,
  );
  const offsetSeconds = Math.min(excessSeconds, packetSeconds) - (medianOf(sortedSample(noises)) ?? 0);
  const isKnown = base.source === 'given' || base.source === 'remembered';
  const wasOwnQueueEmpty = startsIdle(flow) || restedAtFloor(load, departures, service.ownRate);
  const isEmpty = isKnown || (wasOwnQueueEmpty && (!hasRival || floorRecurs(load)));
  return { offsetSeconds, doubt: isEmpty ? null : NO_FLOOR_ADVICE };
}
