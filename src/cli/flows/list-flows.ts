import { formatCount, formatPercent } from '../../common/units.js';
import type { Warning } from '../../common/warning.js';
import { mostProbeLike } from '../../ingest/choose-flow.js';
import { isLost } from '../../probes/batch.js';
import { summarizeFlow, type FlowSummary, type ProbeFlow } from '../../probes/flow.js';
import { textTable } from '../../report/text-table.js';
import { print, printJson, tell } from '../shared/output.js';
import type { TraceFlags } from '../shared/trace-options.js';
import { nameOfInput, readWithProgress } from '../shared/trace-loading.js';

const HEADINGS = ['', 'Flow', 'Kind', 'Sent', 'Received', 'Lost', 'Loss', 'Duplicates', 'In flight'];

/** Of a warning that many flows have, each in its own words, this many are shown. */
const MOST_SHOWN = 3;

/** Prints the flows of a trace with their counts, and warns of what those counts rest on. */
export async function listFlows(flags: TraceFlags & { json?: boolean }): Promise<void> {
  const trace = await readWithProgress(flags);
  const { format, packets, contents, warnings } = trace;
  for (const { message } of warnings) tell(message);
  const flowWarnings = await warningsOfFlows(trace.flows);
  for (const line of linesOf(flowWarnings, trace.flows.length)) tell(line);
  if (trace.flows.length === 0) tell(`${nameOfInput(flags.trace)}: no probes found; it holds ${contents}`);
  const flows = [...trace.flows.map(summarizeFlow), ...(trace.countedFlows ?? [])];
  if (flags.json) {
    await printJson({ schemaVersion: 1, format, packets, flows, warnings: [...warnings, ...flowWarnings] });
  } else if (flows.length > 0) {
    await print(flowsText(flows, flows.length > 1 ? mostProbeLike(trace.flows)?.id : undefined));
  }
}

/** What the readers noticed, and what `analyze` would say of the losses. */
async function warningsOfFlows(flows: ProbeFlow[]): Promise<(Warning & { flow: string })[]> {
  const isInDoubt = ({ traits, probes }: ProbeFlow): boolean =>
    traits.lossDirection === 'mixed' && probes.receivedSeconds.some(isLost);
  const conditions = flows.some(isInDoubt) ? await import('../../estimate/conditions.js') : undefined;
  return flows.flatMap((flow) => {
    const ofInput = conditions && isInDoubt(flow) ? conditions.inputWarnings(flow.traits) : [];
    const all = [...flow.warnings, ...ofInput.filter(({ code }) => code === 'mixed-loss')];
    return all.map((warning) => ({ ...warning, flow: flow.id }));
  });
}

/** One line for each message, after the flows that it is about. */
function linesOf(warnings: (Warning & { flow: string })[], flowCount: number): string[] {
  const byCode = new Map<string, Map<string, string[]>>();
  for (const { code, message, flow } of warnings) {
    const byMessage = byCode.get(code) ?? new Map<string, string[]>();
    if (!byMessage.get(message)?.push(flow)) byMessage.set(message, [flow]);
    byCode.set(code, byMessage);
  }
  const named = (ids: string[]): string =>
    ids.slice(0, MOST_SHOWN).join(', ') +
    (ids.length > MOST_SHOWN ? ` and ${ids.length - MOST_SHOWN} more` : '');
  return [...byCode.values()].flatMap((byMessage) => {
    const lines = [...byMessage].map(([message, ids]) =>
      flowCount > 1 ? `${named(ids)}: ${message}` : message,
    );
    const rest = [...byMessage.values()].slice(MOST_SHOWN).flat();
    return [
      ...lines.slice(0, MOST_SHOWN),
      ...(rest.length > 0 ? [`${named(rest)}: likewise; --json has each message.`] : []),
    ];
  });
}

function rowsOf(flow: FlowSummary, isChosen: boolean): string[][] {
  const { id, kind, route = '', sent, received, lost, duplicates, inFlight, connections = [] } = flow;
  const share = (part: number, whole: number): string => (whole > 0 ? formatPercent(part / whole) : '');
  return [
    [
      isChosen ? '*' : '',
      id,
      kind,
      ...[sent, received, lost].map(formatCount),
      share(lost, received + lost),
      ...[duplicates, inFlight].map(formatCount),
      route,
    ],
    ...(connections.length > 1 ? connections : []).map((one) => [
      '',
      `  ${one.id}`,
      '',
      formatCount(one.sent),
      '',
      formatCount(one.lost),
      share(one.lost, one.sent),
      '',
      '',
      '',
    ]),
  ];
}

function flowsText(flows: FlowSummary[], chosenId: string | undefined): string {
  const rows = flows.flatMap((flow) => rowsOf(flow, flow.id === chosenId));
  const headings = flows.some(({ route }) => route) ? [...HEADINGS, 'Route'] : HEADINGS;
  const legend = [
    chosenId ? '* The most probe-like; it is used unless --flow names another.\n' : '',
    rows.length > flows.length ? 'An indented row is one connection of the transfer above it.\n' : '',
  ].join('');
  return `${textTable([headings, ...rows], 'lllrrrrrr')}\n${legend && `\n${legend}`}`;
}
