// How long a light flow, such as a call, waits while the link is full.
import type { ProbeBatch } from '../../../probes/batch.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import { LONG_QUANTILE } from '../../delay/waits.js';
import { asLowerBound } from '../../figure.js';
import type { Figure } from '../../report.js';
import type { Stretch } from '../filling.js';
import { leastDelayOf } from '../load-waits.js';
import type { Load } from '../load.js';
import type { Queue } from '../reading.js';
import { waitWithin } from './load-periods.js';

function companionWaitOf(companion: ProbeBatch, noiseSeconds: number, stretches: Stretch[]): Figure {
  const { sentSeconds, receivedSeconds, receiverOffsetSeconds } = companion;
  const baseSeconds = leastDelayOf(companion) - receiverOffsetSeconds;
  const waitSeconds = receivedSeconds.map((seconds, i) =>
    seconds < Infinity ? seconds - sentSeconds[i] - baseSeconds : NaN,
  );
  return waitWithin({ sentSeconds, waitSeconds, noiseSeconds }, stretches, 0.5);
}

/** The median wait within the `stretches`, in which the link was full. */
export function loadedWaitOf(
  flow: ProbeFlow,
  load: Load,
  { overtaking, drops }: Queue,
  stretches: Stretch[],
): Figure {
  if (flow.companion && overtaking) return companionWaitOf(flow.companion, load.noiseSeconds, stretches);
  if (flow.traits.load !== 'check') return waitWithin(load, stretches, 0.5);
  // A check spends most of its time filling the queue. A transfer stays where the queue answers it with drops.
  if (drops.cause === 'unrelated')
    return asLowerBound(
      waitWithin(load, stretches, LONG_QUANTILE),
      'The queue was still growing when the check ended.',
    );
  const dropSeconds = drops.group.packets.map((i) => load.sentSeconds[i]);
  const settled = stretches.flatMap(([from, to]): Stretch[] => {
    const first = dropSeconds.find((seconds) => seconds >= from && seconds <= to);
    return first === undefined ? [] : [[first, to]];
  });
  return waitWithin(load, settled.length > 0 ? settled : stretches, 0.5);
}
