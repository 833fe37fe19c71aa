import type { Warning } from '../common/warning.js';
import { quantileOf } from '../numerics/order.js';
import type { ProbeFlow } from '../probes/flow.js';
import { overtakenShare } from './delay/reordering.js';
import type { Waits } from './delay/waits.js';

const MIN_TIMED_PROBES = 100;
const HEAVY_REORDERING_SHARE = 0.02;
/** Timestamps must cut the longest waits into at least this many steps. */
const MIN_STEPS_IN_QUEUE = 5;

/** What rules out any estimate of the bottleneck. */
export function obstacleTo(flow: ProbeFlow, waits: Waits | null): Warning | null {
  if (!waits) {
    return {
      code: 'no-delays',
      message: 'No probe has a delay: none arrived, or the input holds no arrival times.',
    };
  }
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
  if (
    waits.resolutionSeconds >= 1e-4 &&
    quantileOf(waits.sortedSeconds, 0.99) < MIN_STEPS_IN_QUEUE * waits.resolutionSeconds
  ) {
    const message = `The delays are recorded in steps of ${+(1e3 * waits.resolutionSeconds).toPrecision(3)} ms, too coarse for the waits on this path. Record finer timestamps.`;
    return { code: 'coarse-timestamps', message };
  }
  return null;
}
