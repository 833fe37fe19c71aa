// What to say of a queue that the load filled.
import { shareInterval } from '../../../numerics/evidence.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import { LONG_QUANTILE, type Waits } from '../../delay/waits.js';
import { around, asLowerBound, estimated, given, unknown } from '../../figure.js';
import type { Findings } from '../../findings.js';
import type { Figure } from '../../report.js';
import type { Stretch } from '../filling.js';
import { shaperBucketOf } from '../link/shaper-bucket.js';
import type { Load } from '../load.js';
import type { Queue } from '../reading.js';
import { bufferFiguresOf } from './buffer-figures.js';
import { floorOf } from './floor.js';
import { periodsOf, waitWithin, withoutLulls } from './load-periods.js';
import { loadedWaitOf } from './loaded-wait.js';
import { ceilingSign, queueSigns } from './queue-signs.js';
import { SHARE_WARNING, trafficOf } from './traffic-figures.js';

function burstBytesOf(load: Load, { service, overtaking }: Queue): Figure {
  if (service.kind === 'varying') return unknown('A bucket cannot be told from a spell of higher rate.');
  // A thin connection's short wait would pass for a head start, and so would a turn that other flows left unused.
  const isFeigned = overtaking && (overtaking.by === 'connections' || !service.seesOthers);
  const bucket = isFeigned ? null : shaperBucketOf(load, service);
  return bucket ? around(bucket.depthBytes, bucket.marginBytes) : unknown('No token bucket shows.');
}

/** `givenBps` is the capacity, if the user gave it. */
export function queueFindings(
  flow: ProbeFlow,
  waits: Waits,
  load: Load,
  queue: Queue,
  givenBps?: number,
): Findings {
  const { service, drops } = queue;
  const overflows = drops.cause === 'overflow' ? drops.group.packets : [];
  const stretches: Stretch[] =
    queue.stretches.length > 0
      ? queue.stretches
      : overflows.map((i) => [load.sentSeconds[i - 1], load.sentSeconds[i]]);
  const loaded = withoutLulls(stretches);
  const floor = floorOf(flow, load, queue, waits.base);
  const capacityBps = around(8 * service.rate, 8 * service.rateMargin);
  const traffic = trafficOf(flow, queue, givenBps);
  const wait = loadedWaitOf(flow, load, queue, stretches);
  const lost = load.lost.reduce((sum, each) => sum + each, 0);
  const { low, high } = shareInterval(lost - overflows.length, lost);
  return {
    link: { kind: service.kind, capacityBps, burstBytes: burstBytesOf(load, queue) },
    ...queueSigns(flow, load, queue),
    ...(drops.cause === 'overflow' && {
      ceiling: {
        ...ceilingSign(drops.group),
        buffer: bufferFiguresOf(
          flow,
          load,
          queue,
          overflows,
          givenBps ? given(givenBps) : capacityBps,
          floor,
        ),
      },
    }),
    heldSeconds: waitWithin(load, stretches, LONG_QUANTILE).value ?? 0,
    figures: {
      ...traffic,
      loadedWaitSeconds: floor.doubt ? asLowerBound(wait, floor.doubt) : wait,
      nonOverflowLossShare:
        overflows.length > 0
          ? estimated(1 - overflows.length / lost, low, high)
          : unknown('No buffer was seen to overflow.'),
    },
    periods: periodsOf(flow.probes, load, loaded, traffic.crossCarriedBps),
    warnings: service.seesOthers ? [] : [SHARE_WARNING],
  };
}
