import { isLost, LOST, UNTIMED } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { noiseOf, type Waits } from '../delay/waits.js';
import type { Moments } from '../report.js';
import { OnlineMoments } from './online-moments.js';

/** The moments of a whole flow, from waits that are free of clock error. */
export function momentsOf(
  { probes, traits }: ProbeFlow,
  waits: Waits | null,
  capacityBps: number | null,
  givenBaseSeconds: number | undefined,
): Moments {
  // The paper measures from the base delay given, even where random service times undercut it.
  const overruledSeconds =
    waits && givenBaseSeconds !== undefined && waits.base.source !== 'given'
      ? givenBaseSeconds - waits.base.delaySeconds
      : 0;
  const moments = new OnlineMoments({
    baseDelaySeconds: overruledSeconds,
    noiseSeconds: waits ? noiseOf(waits) : undefined,
    serviceSeconds: waits && capacityBps ? (8 * waits.typicalBytes) / capacityBps : undefined,
  });
  for (let i = 0, timed = 0; i < probes.length; i++) {
    const fate = isLost(probes.receivedSeconds[i]) ? LOST : UNTIMED;
    moments.add(waits?.index[timed] === i ? waits.waitSeconds[timed++] : fate);
  }
  const read = moments.read();
  return traits.lossOrder === 'known' ? read : { ...read, conditionalLoss: null, conditionalNonLoss: null };
}
