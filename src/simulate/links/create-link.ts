import { Random } from '../../numerics/random.js';
import { Codel } from '../disciplines/codel.js';
import type { Discipline, QueueContext } from '../disciplines/discipline.js';
import { DropTail } from '../disciplines/drop-tail.js';
import { FqCodel } from '../disciplines/fq-codel.js';
import { Pie } from '../disciplines/pie.js';
import { Policer } from '../disciplines/policer.js';
import { Red } from '../disciplines/red.js';
import type { EventQueue } from '../engine/event-queue.js';
import { Exponentials } from '../engine/exponentials.js';
import { bucketOf, type LinkSpec } from '../scenario.js';
import { FifoLink } from './fifo-link.js';
import type { Link } from './link.js';
import { QueuedLink } from './queued-link.js';
import { TokenBucket } from './token-bucket.js';
import { shaper, slotted, wire, type Transmitter } from './transmitters.js';
import { varyingRate } from './varying-rate.js';

function disciplineOf({ queue, red, capacityBps }: LinkSpec, context: QueueContext): Discipline {
  if (!queue) return red ? new Red(red, capacityBps, context) : new DropTail(context);
  switch (queue.kind) {
    case 'codel':
      return new Codel(queue, context);
    case 'fq-codel':
      return new FqCodel(queue, context);
    case 'pie':
      return new Pie(queue, context);
    case 'policer':
      return new Policer(new TokenBucket(capacityBps, queue.burstBytes), context);
  }
}

function transmitterOf(spec: LinkSpec, random: Random): Transmitter {
  const { capacityBps, varying, slots, service } = spec;
  const bucket = bucketOf(spec);
  if (bucket && spec.shaper) return shaper(new TokenBucket(capacityBps, bucket.burstBytes), bucket.peakBps);
  if (bucket) return wire(() => bucket.peakBps);
  // With streams of their own, a seed gives the same rates and slots under any traffic and discipline.
  const ownStream = (): Random => new Random(random.uint32());
  const rate = varying ? varyingRate(capacityBps, varying, ownStream()) : () => capacityBps;
  if (slots) return slotted(rate, slots, ownStream());
  return wire(rate, service === 'exponential' ? new Exponentials(random) : undefined);
}

/** The link that `spec` describes, on that clock and random stream. */
export function createLink(spec: LinkSpec, events: EventQueue, random: Random): Link {
  if (!(spec.queue ?? spec.shaper ?? spec.varying ?? spec.slots)) return new FifoLink(spec, events, random);
  return new QueuedLink(spec, events, random, transmitterOf(spec, random), (context) =>
    disciplineOf(spec, context),
  );
}
