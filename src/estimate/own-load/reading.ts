// The forward pass over a load: order, departures, service, backlog, drops, bucket. It holds no words and no figures.
import type { ProbeFlow } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import { backlogsOf } from './backlog.js';
import { busySpans, departuresOf, type Departures } from './departures.js';
import { dropsOf, type Drops } from './drops.js';
import { busyStretches, hasStandingQueue, linkSetsPace, occasionsOf, type Stretch } from './filling.js';
import { overtakingAmong, overtakingBy, type Overtaking } from './isolation.js';
import { LEAST_SAMPLES } from './levels.js';
import { leastDelayOf, startsIdle } from './load-waits.js';
import type { Load } from './load.js';
import { policingOf, type Policing } from './policer.js';
import { servedRateOf } from './served-rate.js';
import { serviceOf, type Service } from './service.js';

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

/** A single burst can overflow any hop. One that overflows again and again is the transfer's limit. */
const LEAST_OCCASIONS = 3;

function queueOf(flow: ProbeFlow, waits: Waits, load: Load): Queue | null {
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
  const stretches = busyStretches(
    departures,
    flow.traits.delay === 'round-trip' ? waits.base.delaySeconds : 0,
  );
  return { service, departures, stretches, overtaking, backlogSeconds, drops };
}

/** Whether the sender sent all that the path would take, for most of the time. */
function isGreedy({ transfer }: ProbeFlow): boolean {
  if (!transfer || transfer.place === 'receiver') return false;
  return transfer.receiverLimitedSeconds + transfer.applicationLimitedSeconds < transfer.activeSeconds / 2;
}

/** Whether the queue was the load's own doing, and not jitter or a queue that others keep. */
function wasFilled(
  flow: ProbeFlow,
  load: Load,
  { overtaking, drops, stretches, departures, service }: Queue,
): boolean {
  if (overtaking && stretches.length > 0) return true;
  if (drops.cause !== 'unrelated')
    return stretches.length > 0 || occasionsOf(load, drops.group.packets) >= LEAST_OCCASIONS;
  if (stretches.length === 0 || !hasStandingQueue(departures, load)) return false;
  const paceShows = [0, LEAST_SAMPLES * service.burstSeconds].some((seconds) =>
    linkSetsPace(busySpans(departures, seconds, 0)),
  );
  return isGreedy(flow) || paceShows || service.seesOthers;
}

/** Runs the stages. */
export function readingOf(flow: ProbeFlow, waits: Waits, load: Load): Reading {
  const queue = queueOf(flow, waits, load);
  const filled = queue && wasFilled(flow, load, queue) ? queue : null;
  const busySeconds = filled?.stretches.reduce((sum, [from, to]) => sum + to - from, 0) ?? 0;
  // A policer holds a flow under the link's rate, so a link that was busy most of the time has none in its way.
  const mayBePoliced = busySeconds <= (load.sentSeconds[load.length - 1] - load.sentSeconds[0]) / 2;
  const policing = mayBePoliced ? policingOf(load, startsIdle(flow)) : null;
  if (!policing) return filled ? { limit: 'queue', queue: filled } : { limit: 'nothing' };
  // A full buffer loses the very packets that a bucket would. What tells them apart is a queue that drains at that rate.
  const isShaper =
    queue &&
    queue.drops.cause !== 'unrelated' &&
    queue.service.ownRate < OTHER_LINK_RATIO * policing.high.rate;
  return isShaper ? { limit: 'queue', queue } : { limit: 'policer', policing };
}
