import { analyzeFlow } from '../../src/estimate/analyze.js';
import { parseProbeTable } from '../../src/ingest/read-trace.js';
import { sliceBatch } from '../../src/probes/batch.js';
import { TABLE_HEADER, tableRows } from '../../src/probes/table-text.js';
import { PRESETS } from '../../src/simulate/presets.js';
import { simulate } from '../../src/simulate/simulation.js';

export const CAPACITY_BPS = 1e6;
export const EPOCH_SECONDS = 1_790_000_000;

/** The paper's case A: 250 probes a second, with losses, on a clock that counts from 1970. */
export function sampleProbes(count = 5000, seed = 1) {
  const scenario = PRESETS['paper-a'];
  const { probes } = simulate({ ...scenario, probes: { ...scenario.probes, count } }, seed);
  return { ...probes, originSeconds: EPOCH_SECONDS };
}

export const tableOf = (probes, start = 0, end = probes.length) =>
  TABLE_HEADER + tableRows(sliceBatch(probes, start, end));

/** The parts of a report that do not depend on what the flow is called or how it came. */
export const findingsOf = ({ flow: { sent, lost }, moments, schemes, estimate }) => ({
  sent,
  lost,
  moments,
  schemes,
  estimate,
});

/** What `analyze` finds in a table, as JSON carries it. */
export function analyzed(table: string, options = {}) {
  const report = analyzeFlow(parseProbeTable(Buffer.from(table), 'table'), options);
  return findingsOf(JSON.parse(JSON.stringify(report)));
}
