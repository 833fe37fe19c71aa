// TCP without timestamps, seen at its receiver, has no delays. Its send times are the times of arrival.
import { sampleWhere } from '../../../numerics/order.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import { around } from '../../figure.js';
import type { Findings } from '../../findings.js';
import { FRAMING_SHARE } from '../levels.js';
import { MOST_STEPS, totalOf, type Span } from '../link/departures.js';
import { lineRateOf } from '../link/line-rate.js';
import type { Load } from '../load.js';
import { findingsWith } from './no-limit-findings.js';

/** The link's rate in bytes a second, if the segments came at one spacing for most of the time; null otherwise. */
function spacingRateOf({ length, sentSeconds, bytes, lost }: Load): number | null {
  // A sender that paces itself arrives evenly too, but loses nothing.
  if (!lost.includes(1)) return null;
  const steps = sampleWhere(1, length, (i) => !lost[i] && !lost[i - 1], MOST_STEPS).map((i): Span => ({
    bytes: bytes[i],
    leftSeconds: sentSeconds[i] - sentSeconds[i - 1],
    sentSeconds: 0,
  }));
  const total = totalOf(steps);
  return lineRateOf(steps, total.bytes / total.leftSeconds, true);
}

/** The findings for a load with no delays: what its arrivals allow. */
export function untimedFindings(flow: ProbeFlow, load: Load): Findings {
  const evidence = 'No packet has a delay, so no queue can show.';
  const doubt = { evidence, advice: 'Capture at the sender, or turn on TCP timestamps.' };
  const findings = { ...findingsWith(flow, load, evidence, { doubt }), periods: [] };
  const rate = flow.traits.sendTimes === 'nominal' ? spacingRateOf(load) : null;
  if (rate === null) return findings;
  return {
    ...findings,
    link: { ...findings.link, kind: 'constant', capacityBps: around(8 * rate, 8 * FRAMING_SHARE * rate) },
  };
}
