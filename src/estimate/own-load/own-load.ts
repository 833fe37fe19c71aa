// The reading of a flow that loads the link itself: a TCP transfer, the load of `check`, or a flood such as `iperf3 -u`.
import type { ProbeFlow } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import { given } from '../figure.js';
import type { Findings } from '../findings.js';
import type { AnalyzeOptions } from '../report.js';
import { noLimitFindings } from './findings/no-limit-findings.js';
import { policerFindings } from './findings/policer-findings.js';
import { queueFindings } from './findings/queue-findings.js';
import { untimedFindings } from './findings/untimed-findings.js';
import { floodReadingOf, mayBeFlood } from './flood.js';
import { loadOf, type Load } from './load.js';
import { readingOf, type Reading } from './reading.js';
import { withoutStalls } from './stalls.js';

function findingsOf(
  flow: ProbeFlow,
  waits: Waits,
  load: Load,
  reading: Reading,
  options: AnalyzeOptions,
): Findings {
  switch (reading.limit) {
    case 'queue':
      return queueFindings(flow, waits, load, reading.queue, options.capacityBps);
    case 'policer':
      return policerFindings(flow, load, reading.policing);
    case 'nothing':
      return noLimitFindings(flow, load);
  }
}

function withGiven(findings: Findings, { capacityBps, packetBytes }: AnalyzeOptions): Findings {
  const { link, figures } = findings;
  return {
    ...findings,
    ...(capacityBps && { link: { ...link, capacityBps: given(capacityBps) }, warnings: [] }),
    ...(packetBytes && { figures: { ...figures, meanPacketBytes: given(packetBytes) } }),
  };
}

/** What a flow that loads the link itself shows; null for light probes. */
export function readOwnLoad(flow: ProbeFlow, waits: Waits, options: AnalyzeOptions): Findings | null {
  if (!flow.traits.load && !mayBeFlood(flow, waits)) return null;
  const load = withoutStalls(loadOf(flow, waits));
  const reading = flow.traits.load ? readingOf(flow, waits, load) : floodReadingOf(flow, waits, load);
  return reading && withGiven(findingsOf(flow, waits, load, reading, options), options);
}

/** What a marked load shows that has no delays, as TCP without timestamps at its receiver. */
export const readUntimedLoad = (flow: ProbeFlow, options: AnalyzeOptions = {}): Findings =>
  withGiven(untimedFindings(flow, loadOf(flow, null)), options);
