// The reading of a flow that loads the link itself: a TCP transfer, the load of `check`, or a flood such as `iperf3 -u`.
import type { ProbeFlow } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import { given } from '../figure.js';
import type { Findings } from '../findings.js';
import { FULL_PACKET_BYTES, isDataSize } from '../packet-sizes.js';
import type { AnalyzeOptions } from '../report.js';
import { departuresOf } from './departures.js';
import { fillsLinkAlone } from './filling.js';

import { loadOf, type Load } from './load.js';
import { noLimitFindings, untimedFindings } from './no-limit-findings.js';
import { policerFindings } from './policer-findings.js';
import { queueFindings } from './queue-findings.js';
import { readingOf } from './reading.js';
import { withoutStalls } from './stalls.js';

function findingsOf(flow: ProbeFlow, waits: Waits, load: Load, options: AnalyzeOptions): Findings {
  const reading = readingOf(flow, waits, load);
  switch (reading.limit) {
    case 'queue':
      return queueFindings(flow, waits, load, reading.queue, options.capacityBps);
    case 'policer':
      return policerFindings(flow, load, reading.policing);
    case 'nothing':
      return noLimitFindings(flow, load);
  }
}

/** What a flow that loads the link itself shows; null for light probes. */
export function readOwnLoad(flow: ProbeFlow, waits: Waits, options: AnalyzeOptions): Findings | null {
  const { load: mark, sendTimes, lossOrder } = flow.traits;
  const isBulk = isDataSize(Math.min(waits.typicalBytes, FULL_PACKET_BYTES));
  if (!mark && (!isBulk || sendTimes === 'nominal' || lossOrder === 'unknown')) return null;
  const load = withoutStalls(loadOf(flow, waits));
  if (!mark && !fillsLinkAlone(load, departuresOf(load, false))) return null;
  return withGiven(findingsOf(flow, waits, load, options), options);
}

/** What a marked load shows that has no delays, as TCP without timestamps at its receiver. */
export const readUntimedLoad = (flow: ProbeFlow, options: AnalyzeOptions = {}): Findings =>
  withGiven(untimedFindings(flow, loadOf(flow, null)), options);

function withGiven(findings: Findings, options: AnalyzeOptions): Findings {
  if (options.capacityBps) findings.link.capacityBps = given(options.capacityBps);
  if (options.packetBytes) findings.figures.meanPacketBytes = given(options.packetBytes);
  return findings;
}
