import { mostProbeLike } from '../ingest/choose-flow.js';
import type { Trace } from '../ingest/format.js';
import { summarizeFlow } from '../probes/flow.js';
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
  if (flags.json) {
    const flows = trace.flows.map(summarizeFlow);
    await printJson({ schemaVersion: 1, format, packets, flows, contents, warnings });
  } else if (trace.flows.length > 0) {
    await print(flowsText(trace));
  }
}

function flowsText({ flows }: Trace): string {
  const chosen = flows.length > 1 ? mostProbeLike(flows) : undefined;
  const rows = flows.map((flow) => {
    const { id, kind, sent, received, lost, duplicates, inFlight } = summarizeFlow(flow);
    return [
      flow === chosen ? '*' : '',
      id,
      kind,
      ...[sent, received, lost].map(formatCount),
      received + lost > 0 ? formatPercent(lost / (received + lost)) : '',
      ...[duplicates, inFlight].map(formatCount),
    ];
  });
  const legend = chosen ? '\n* The most probe-like; it is used unless --flow names another.\n' : '';
  return `${textTable([HEADINGS, ...rows], 'lllrrrrrr')}\n${legend}`;
}
