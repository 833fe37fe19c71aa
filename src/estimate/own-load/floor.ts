// Whether the load's least delay is that of an empty queue.
import type { ProbeFlow } from '../../probes/flow.js';
import type { BaseDelay } from '../report.js';
import { restedAtFloor } from './filling.js';
import { leastDelayOf } from './load-waits.js';
import type { Load } from './load.js';
import type { Queue } from './reading.js';

/** How the least delay of a full packet stands to that of an empty queue. */
export interface Floor {
  /** The part of it that is the packet's own time on the link. */
  serviceSeconds: number;
  /** Why it may include a queue, and what to do; null if the queue was seen empty. */
  doubt: string | null;
}

/** Whether the trace shows the load's beginning. A flow that counts from 0 or 1 does. */
export function startsIdle({ traits, transfer, probes }: ProbeFlow): boolean {
  return traits.load === 'tcp' ? Boolean(transfer?.handshakeSeconds) : probes.seq[0] <= 1;
}

/** `base` is what the waits were measured from. */
export function floorOf(flow: ProbeFlow, load: Load, { service, departures }: Queue, base: BaseDelay): Floor {
  const handshakeSeconds = flow.traits.delay === 'round-trip' ? flow.transfer?.handshakeSeconds : 0;
  const smallSeconds = flow.companion ? leastDelayOf(flow.companion) : handshakeSeconds || Infinity;
  // Other links on the path add their own time for a packet, so no more than the bottleneck's counts.
  const serviceSeconds = Math.min(
    Math.max(base.delaySeconds - smallSeconds, 0),
    load.fullBytes / service.rate,
  );
  const isEmpty =
    base.source !== 'smallest-delay' || startsIdle(flow) || restedAtFloor(load, departures, service.ownRate);
  const doubt = 'The queue was never seen empty. Begin the trace before the load, or give --base-delay.';
  return { serviceSeconds, doubt: isEmpty ? null : doubt };
}
