// What a wait under load means to people, and the cure for a long one.
import { HARMS_CALLS_SECONDS } from '../../common/call-limits.js';
import { formatRate, formatSeconds } from '../../common/units.js';
import type { Estimate, LinkName } from '../report.js';

/** Added delay up to this passes unnoticed even in games. */
const UNNOTICED_SECONDS = 0.015;
/** A shaper must run this far below the link for the queue to form in it; more so where the link's rate is unsteady. */
const SHAPER_SHARE = { steady: 0.93, unsteady: 0.8 };

/** Whether the wait under load is known to be too short to matter. */
export const isUnnoticed = ({ loadedWaitSeconds: { status, value } }: Estimate): boolean =>
  status === 'estimated' && value <= UNNOTICED_SECONDS;

/** Whether the wait under load is known to be long enough to spoil calls. */
export const harmsCalls = ({ loadedWaitSeconds: { value } }: Estimate): boolean =>
  (value ?? 0) > HARMS_CALLS_SECONDS;

/** "Under load a packet waits 87 ms: …". */
export function lagSentence(estimate: Estimate): string {
  const { status, value, high } = estimate.loadedWaitSeconds;
  if (value === null) return 'How long packets wait under load is not known.';
  const amount = value === 0 && high ? `under ${formatSeconds(high, 2)}` : formatSeconds(value, 2);
  const wait = `Under load a packet usually waits ${status === 'at-least' ? 'at least ' : ''}${amount}`;
  if (harmsCalls(estimate)) return `${wait}, so calls and games lag whenever something fills the link.`;
  if (value > UNNOTICED_SECONDS) return `${wait}. Games will feel that, and calls should bear it.`;
  return isUnnoticed(estimate) ? `${wait}, which calls and games will not notice.` : `${wait}.`;
}

/** Where to move the queue to, and at what rate. */
export function shaperAdvice({ capacityBps }: Estimate, link: LinkName): string {
  const isSteady = link === 'constant' || link === 'unknown';
  const share = isSteady ? SHAPER_SHARE.steady : SHAPER_SHARE.unsteady;
  const rate =
    capacityBps.status === 'estimated' || capacityBps.status === 'given'
      ? formatRate(Number((share * capacityBps.value).toPrecision(2)), 2)
      : `about ${Math.round(100 * share)} % of the link's rate`;
  const caveat =
    link === 'varying' ? ' The rate varies, so the queue will come back whenever it dips below that.' : '';
  return `Put a shaper with CAKE or fq_codel ahead of the bottleneck, set to ${rate}.${caveat}`;
}
