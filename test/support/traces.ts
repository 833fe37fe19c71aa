import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { followTrace } from '../../src/ingest/follow-trace.js';
import { readTrace, type ReadTraceOptions } from '../../src/ingest/read-trace.js';
import type { Warning } from '../../src/common/warning.js';
import { isLost } from '../../src/probes/batch.js';
import { summarizeFlow, type ProbeFlow } from '../../src/probes/flow.js';
import { tableRows } from '../../src/probes/table-text.js';

/** One fixture for each text reader and dialect, with the name of its format. */
export const TEXT_FIXTURES = [
  ['table/plain.csv', 'probe-table'],
  ['table/spreadsheet.csv', 'probe-table'],
  ['table/logger.csv', 'probe-table'],
  ['ns2/wired.tr.gz', 'ns2'],
  ['ns2/wired.nam.gz', 'ns2-nam'],
  ['ns2/wireless-old.tr.gz', 'ns2-wireless'],
  ['ns2/wireless-new.tr.gz', 'ns2-wireless'],
  ['ns3/bottleneck.tr.gz', 'ns3'],
  ['logs/ping-linux.txt', 'ping'],
  ['logs/ping-windows.txt', 'ping'],
  ['logs/fping.txt', 'fping'],
  ['logs/test-connection-7.txt', 'test-connection'],
  ['logs/test-connection-5.txt', 'test-connection'],
  ['logs/test-connection-7.csv', 'test-connection'],
  ['logs/irtt.json', 'irtt'],
  ['logs/loopback.flent', 'flent'],
  ['logs/ripe-atlas.jsonl', 'ripe-atlas'],
  ['logs/mgen.log', 'mgen'],
  ['logs/owping-raw.txt', 'owping'],
  ['logs/owping-verbose.txt', 'owping'],
  ['logs/wireshark.csv', 'wireshark-csv'],
];

export function fixtureText(name: string) {
  const bytes = readFileSync(`fixtures/${name}`);
  return (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
}

export const lines = (...rows: string[]) => `${rows.join('\n')}\n`;
export const readText = (text: string, options?: ReadTraceOptions) => readTrace(Buffer.from(text), options);

export async function onlyFlow(text: string, options?: ReadTraceOptions) {
  const { flows, warnings } = await readText(text, options);
  if (flows.length !== 1) throw new Error(`${flows.length} flows, not one`);
  return { ...flows[0], warnings: [...warnings, ...flows[0].warnings] };
}

/** Through one reused buffer, as a file is read. */
export async function* inChunks(bytes: Buffer, size: number) {
  const reused = Buffer.alloc(size);
  for (let at = 0; at < bytes.length; at += size)
    yield reused.subarray(0, bytes.copy(reused, 0, at, at + size));
}

/** Each flow's rows, from input that is drained after every chunk. */
export async function followedRows(bytes: Buffer, chunkSize: number) {
  const rows: Record<string, string[]> = {};
  for await (const flows of followTrace(inChunks(bytes, chunkSize))) {
    for (const flow of flows) (rows[flow.id] ??= []).push(...rowsOf(flow));
  }
  return rows;
}

export const rowsOf = ({ probes }: ProbeFlow) => tableRows(probes).split('\n').slice(0, -1);
export const lostSeqs = ({ probes }: ProbeFlow) =>
  [...probes.seq].filter((_, i) => isLost(probes.receivedSeconds[i]));
export const codesOf = ({ warnings }: { warnings: Warning[] }) => warnings.map(({ code }) => code);

/** To the nanosecond; NaN for a loss. */
export const delaysMs = ({ probes }: ProbeFlow) =>
  [...probes.receivedSeconds].map(
    (received, i) => Math.round((received - probes.sentSeconds[i]) * 1e9) / 1e6,
  );

/** Sent, received, lost and in flight, by flow. */
export const countsOf = ({ flows }: { flows: ProbeFlow[] }) =>
  Object.fromEntries(flows.map(summarizeFlow).map((f) => [f.id, [f.sent, f.received, f.lost, f.inFlight]]));
