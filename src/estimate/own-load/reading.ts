// The forward pass over a load: order, departures, service, backlog, drops, bucket. It holds no words and no figures.
import type { ProbeFlow } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import {
  busyStretches,
  hasStandingQueue,
  isMostlyBusy,
  linkSetsPace,
  occasionsOf,
  type Stretch,
} from './filling.js';
import { overtakingAmong, overtakingBy, type Overtaking } from './isolation.js';
import { LEAST_SAMPLES, STANDING_SECONDS, STANDING_WAIT_SECONDS } from './levels.js';
import { busySpans, departuresOf, type Departures } from './link/departures.js';
import { servedRateOf } from './link/served-rate.js';
import { serviceOf, type Service } from './link/service.js';
import { leastDelayOf, startsIdle } from './load-waits.js';
import type { Load } from './load.js';
import { backlogsOf } from './losses/backlog.js';
import { dropsOf, wasMarked, type Drops } from './losses/drops.js';
import { policingOf, type Policing } from './losses/policer.js';

/** The queue of a link that the load filled. */
export interface Queue {
  service: Service;
  departures: Departures;
  /** When the link was full. */
  stretches: Stretch[];
  /** Set if flows had a queue each. */
  overtaking: Overtaking | null;
  /** What each packet met; meaningless if connections overtook each other. */
  backlogSeconds: Float64Array;
  drops: Drops;
}

/** What held the load back. `nothing`: nothing on the path was seen to. */
export type Reading =
  { limit: 'queue'; queue: Queue } | { limit: 'policer'; policing: Policing } | { limit: 'nothing' };

/** A queue that drains this much faster than the bucket fills belongs to another link than the bucket. */
const OTHER_LINK_RATIO = 1.25;

/** Stands in where delays are one-way. CoDel assumes the same. */
const USUAL_ROUND_TRIP_SECONDS = STANDING_SECONDS;
/** A single burst can overflow any hop. One that overflows again and again is the transfer's limit. */
const LEAST_OCCASIONS = 3;

function queueOf(flow: ProbeFlow, load: Load, roundTripSeconds: number): Queue | null {
  const { companion, transfer, probes } = flow;
  const ids = transfer?.connectionOfSeq;
  const mayInterleave = flow.traits.load === 'tcp' && transfer?.connections !== 1;
  const among = mayInterleave ? overtakingAmong(load, ids && ((i) => ids[probes.seq[i]])) : null;
  const departures = departuresOf(load, among !== null);
  const served = servedRateOf(departures, load.fullBytes);
  if (!served) return null;

  const beside =
    companion && overtakingBy(companion, leastDelayOf(companion), load, load.fullBytes / served.rate);
  const overtaking = among ?? beside ?? null;
  const service = serviceOf(load, departures, served, among ? 'each' : beside ? 'own' : 'shared');
  const backlogSeconds = among ? new Float64Array(load.length) : backlogsOf(load, departures, service.rate);
  const drops = dropsOf(load, backlogSeconds, service);
  const stretches = busyStretches(departures, roundTripSeconds);
  return { service, departures, stretches, overtaking, backlogSeconds, drops };
}

/** Whether the sender sent all that the path would take, for most of the time. */
function isGreedy({ transfer, traits }: ProbeFlow): boolean {
  if (traits.load === 'check') return true;
  if (!transfer || transfer.place === 'receiver') return false;
  return transfer.receiverLimitedSeconds + transfer.applicationLimitedSeconds < transfer.activeSeconds / 2;
}

/** Whether the queue was the load's own doing, and not jitter or a queue that others keep. */
function wasFilled(flow: ProbeFlow, load: Load, queue: Queue, roundTripSeconds: number): boolean {
  const { overtaking, drops, stretches, departures, service } = queue;
  if (stretches.length === 0)
    return drops.cause !== 'unrelated' && occasionsOf(load, drops.group.packets) >= LEAST_OCCASIONS;
  if (overtaking || drops.cause !== 'unrelated' || wasMarked(flow)) return true;
  // Single steps show the pace of a plain link, and spans of several bursts that of a slotted one.
  const paceShows = [0, LEAST_SAMPLES * service.burstSeconds].some((seconds) =>
    linkSetsPace(busySpans(departures, seconds, 0)),
  );
  if (paceShows) return hasStandingQueue(departures, STANDING_WAIT_SECONDS + load.noiseSeconds);
  // Where the rate varies, no pace shows. But jitter does not add half a round trip for long.
  return isGreedy(flow) && hasStandingQueue(departures, STANDING_WAIT_SECONDS + roundTripSeconds / 2);
}

/** Runs the stages. */
export function readingOf(flow: ProbeFlow, waits: Waits, load: Load): Reading {
  const roundTripSeconds =
    flow.traits.delay === 'round-trip' ? waits.base.delaySeconds : USUAL_ROUND_TRIP_SECONDS;
  const queue = queueOf(flow, load, roundTripSeconds);
  const filled = queue && wasFilled(flow, load, queue, roundTripSeconds) ? queue : null;
  // A policer holds a flow under the link's rate, so a link that was busy most of the time has none in its way.
  const mayBePoliced = !(filled && isMostlyBusy(filled.departures));
  const policing = mayBePoliced ? policingOf(load, startsIdle(flow)) : null;
  if (!policing) return filled ? { limit: 'queue', queue: filled } : { limit: 'nothing' };
  // A full buffer loses the very packets that a bucket would. What tells them apart is a queue that drains at that rate.
  const isShaper =
    queue &&
    queue.drops.cause !== 'unrelated' &&
    queue.service.ownRate < OTHER_LINK_RATIO * policing.high.rate;
  return isShaper ? { limit: 'queue', queue } : { limit: 'policer', policing };
}
