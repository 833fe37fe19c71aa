import { formatSeconds } from '../common/units.js';
import type { Warning } from '../common/warning.js';
import type { ProbeFlow } from '../probes/flow.js';
import { overtakenShare } from './delay/reordering.js';
import { longWaitOf, type Waits } from './delay/waits.js';

/** Fewer cannot show a floor, a ceiling or a share of either. */
const MIN_TIMED_PROBES = 100;
/** Hosts and radios swap fewer probes than this. */
const HEAVY_REORDERING_SHARE = 0.02;
/** Timestamps must cut the long waits into at least this many steps. */
const MIN_STEPS_IN_QUEUE = 5;
/** A clock of 1 ms can hide a queue that matters; one finer than this cannot. */
const HIDING_STEP_SECONDS = 5e-4;

/** Why nothing is known of probes that have no delays. */
export const NO_DELAYS: Warning = {
  code: 'no-delays',
  message: 'No probe has a delay: none arrived, or the input holds no arrival times.',
};

/** What rules out any estimate of the bottleneck. */
export function obstacleTo(flow: ProbeFlow, waits: Waits): Warning | null {
  if (waits.length < MIN_TIMED_PROBES) {
    const message = `Only ${waits.length} probes have a delay, and an estimate needs ${MIN_TIMED_PROBES}; thousands are better. Probe for longer.`;
    return { code: 'too-few-probes', message };
  }
  const spanSeconds = waits.sentSeconds[waits.length - 1] - waits.sentSeconds[0];
  if (!(spanSeconds > 0))
    return {
      code: 'coarse-timestamps',
      message: 'All the probes have the same send time. Record finer timestamps.',
    };
  // Made-up send times say nothing of the order of arrival.
  const overtaken = flow.traits.sendTimes === 'nominal' ? 0 : overtakenShare(waits);
  if (overtaken > HEAVY_REORDERING_SHARE) {
    const message =
      `${(100 * overtaken).toFixed(1)} % of the probes were overtaken by later ones, so they did not share one first-in-first-out queue. ` +
      'Look for load balancing or link-layer retries on the path.';
    return { code: 'heavy-reordering', message };
  }
  const { resolutionSeconds, tick } = waits;
  // Where one clock stamps the sends finely, the tick is the link's own, and waits of a few ticks are its schedule.
  const isClocksStep = !tick || tick.isSendersToo || flow.traits.clocks === 'separate';
  if (
    isClocksStep &&
    resolutionSeconds > HIDING_STEP_SECONDS &&
    longWaitOf(waits) < MIN_STEPS_IN_QUEUE * resolutionSeconds
  ) {
    const message = `The delays come in steps of ${formatSeconds(resolutionSeconds)}, too coarse for the waits on this path. Record finer timestamps, or load the link.`;
    return { code: 'coarse-timestamps', message };
  }
  return null;
}
