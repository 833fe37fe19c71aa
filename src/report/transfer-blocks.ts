import { formatCount, formatPercent } from '../common/units.js';
import { inSendingOrder } from '../probes/batch.js';
import type { ProbeFlow } from '../probes/flow.js';
import { showsLimits, type CapturePlace, type TransferFacts } from '../probes/transfer.js';
import type { Block } from './html/page.js';
import { transferCharts } from './transfer-charts.js';

const PLACES: Record<CapturePlace, string> = {
  sender: 'at the sender',
  receiver: 'at the receiver',
  middle: 'between the ends',
  both: 'at both ends',
};

function factRows(facts: TransferFacts): string[][] {
  const shareOf = (seconds: number): string => formatPercent(seconds / (facts.activeSeconds || 1));
  const limits = [
    ["Time limited by the receiver's window", shareOf(facts.receiverLimitedSeconds)],
    ['Time limited by the application', shareOf(facts.applicationLimitedSeconds)],
  ];
  return [
    ['Transfer', `Captured ${PLACES[facts.place]}`],
    ['Connections', formatCount(facts.connections)],
    ['Retransmissions', formatCount(facts.retransmissions)],
    ['Needless retransmissions', formatCount(facts.needlessRetransmissions)],
    ['Timeouts', formatCount(facts.timeouts)],
    ['Segments out of order', formatCount(facts.reordered)],
    ['ECN marks', formatCount(facts.ecnMarks)],
    ...(showsLimits(facts.place) ? limits : []),
  ];
}

/** The part of the page that shows a load: its charts, and a TCP transfer's facts. Nothing for light probes. */
export function transferBlocks(flow: ProbeFlow, capacityBps: number | null): Block[] {
  if (!flow.traits.load) return [];
  const charts = transferCharts({ ...flow, probes: inSendingOrder(flow.probes) }, capacityBps);
  const blocks: Block[] = [
    { kind: 'heading', text: 'The load' },
    ...charts.map((chart): Block => ({ kind: 'charts', charts: [chart] })),
  ];
  if (flow.transfer) {
    blocks.push({
      kind: 'table',
      rows: factRows(flow.transfer),
      alignments: 'lr',
    });
  }
  return blocks;
}
