// A flow that nothing marks as a load, such as `iperf3 -u`, may still fill the bottleneck by itself.
import { FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import { medianOf } from '../../numerics/order.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import { isDataSize } from '../packet-sizes.js';
import { hasStandingQueue, isMostlyBusy, linkSetsPace } from './filling.js';
import { LEAST_SAMPLES, STANDING_WAIT_SECONDS } from './levels.js';
import { busySteps, departuresOf } from './link/departures.js';
import { startsIdle } from './load-waits.js';
import type { Load } from './load.js';
import { EXACT_MISFIT_SHARE } from './losses/policer.js';
import { readingOf, type Reading } from './reading.js';

/** A flood loses at least this share to a policer. Fitting a bucket is too dear to try on every lossy stream. */
const LEAST_POLICED_SHARE = 0.05;

/** A quick look: a flood has bulk packets, whose send times and fates are known. */
export const mayBeFlood = ({ traits }: ProbeFlow, { typicalBytes }: Waits): boolean =>
  isDataSize(Math.min(typicalBytes, FULL_PACKET_BYTES)) &&
  traits.sendTimes !== 'nominal' &&
  traits.lossOrder === 'known';

/** Whether the flow kept the link busy most of the time, and left at the link's pace. */
function fillsQueue(load: Load): boolean {
  const departures = departuresOf(load, false);
  return (
    isMostlyBusy(departures) &&
    hasStandingQueue(departures, STANDING_WAIT_SECONDS + load.noiseSeconds) &&
    linkSetsPace(busySteps(departures))
  );
}

/** What held an unmarked flow back, if it was a load after all; null for light probes. */
export function floodReadingOf(flow: ProbeFlow, waits: Waits, load: Load): Reading | null {
  if (fillsQueue(load)) {
    const reading = readingOf(flow, waits, load);
    return reading.limit === 'queue' ? reading : null;
  }
  const lost = load.lost.reduce((sum, each) => sum + each, 0);
  const isUnqueued = medianOf(waits.sortedSeconds) < STANDING_WAIT_SECONDS;
  if (lost < LEAST_POLICED_SHARE * load.length || !isUnqueued || !startsIdle(flow)) return null;
  // A steady flow shows a bucket only by its head start, and by losing exactly what exceeds the rate after that.
  const reading = readingOf(flow, waits, load);
  const isPoliced =
    reading.limit === 'policer' &&
    reading.policing.misfitShare <= EXACT_MISFIT_SHARE &&
    reading.policing.depthBytes >= LEAST_SAMPLES * load.fullBytes;
  return isPoliced ? reading : null;
}
