import { mostProbeLike } from '../ingest/choose-flow.js';
import { summarizeFlow, type FlowSummary } from '../probes/flow.js';
import { textTable } from '../report/text-table.js';
import { formatCount, formatPercent } from '../report/units.js';
import { print, printJson, tell } from './output.js';
import type { TraceFlags } from './trace-input.js';
import { nameOfInput, readWithProgress } from './trace-loading.js';

const HEADINGS = ['', 'Flow', 'Kind', 'Sent', 'Received', 'Lost', 'Loss', 'Duplicates', 'In flight'];

export async function listFlows(flags: TraceFlags & { json?: boolean }): Promise<void> {
  const trace = await readWithProgress(flags);
  const { format, packets, contents, warnings } = trace;
  for (const { message } of warnings) tell(message);
  if (trace.flows.length === 0) tell(`${nameOfInput(flags.trace)}: no probes found; it holds ${contents}`);
  const flows = [...trace.flows.map(summarizeFlow), ...(trace.countedFlows ?? [])];
  if (flags.json) {
    await printJson({ schemaVersion: 1, format, packets, flows, warnings });
  } else if (flows.length > 0) {
    await print(flowsText(flows, flows.length > 1 ? mostProbeLike(trace.flows)?.id : undefined));
  }
}

function flowsText(flows: FlowSummary[], chosenId: string | undefined): string {
  const rows = flows.map(({ id, kind, route = '', sent, received, lost, duplicates, inFlight }) => [
    id === chosenId ? '*' : '',
    id,
    kind,
    ...[sent, received, lost].map(formatCount),
    received + lost > 0 ? formatPercent(lost / (received + lost)) : '',
    ...[duplicates, inFlight].map(formatCount),
    route,
  ]);
  const headings = flows.some(({ route }) => route) ? [...HEADINGS, 'Route'] : HEADINGS;
  const legend = chosenId ? '\n* The most probe-like; it is used unless --flow names another.\n' : '';
  return `${textTable([headings, ...rows], 'lllrrrrrr')}\n${legend}`;
}
