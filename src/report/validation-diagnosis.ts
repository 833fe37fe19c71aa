// The tables of how a validation's runs were diagnosed, which the text and the page share.
import { formatCount } from '../common/units.js';
import type { Diagnosis } from '../estimate/report.js';
import type { Confusion, DiagnosisScore, ScenarioResult } from '../validate/report.js';
import { NONE, shareText, type TitledTable } from './validation-tables.js';

/** In the order of the rows and columns, so that right answers lie on the diagonal. */
const KINDS: { [Part in keyof DiagnosisScore]: Diagnosis[Part][] } = {
  queue: ['drop-tail', 'aqm', 'fair', 'policer', 'none', 'unknown'],
  link: ['constant', 'varying', 'slotted', 'unknown'],
};
const NOTES = {
  queue:
    '"none" is a link that was never loaded. Small probes pass a policer untouched, so "none" is not counted as wrong there.',
  link: 'An idle link may not show its kind.',
};

function confusionTable(
  part: keyof DiagnosisScore,
  { counts, rightShare, wrongShare }: Confusion,
): TitledTable {
  const kinds = [...new Set([...KINDS[part], ...Object.values(counts).flatMap(Object.keys)])];
  const rows = kinds
    .filter((actual) => actual in counts)
    .map((actual) => [
      actual,
      ...kinds.map((named) => (counts[actual][named] ? formatCount(counts[actual][named]) : NONE)),
    ]);
  return {
    title: `Runs by the true ${part} (rows) and the ${part} named (columns)`,
    note: `Right in ${shareText(rightShare)} of the runs, and wrong in ${shareText(wrongShare)}. ${NOTES[part]}`,
    rows: [[`True ${part}`, ...kinds], ...rows],
    alignments: `l${'r'.repeat(kinds.length)}`,
  };
}

/** One table for the queue and one for the link. */
export function confusionTables({ queue, link }: DiagnosisScore): TitledTable[] {
  return [confusionTable('queue', queue), confusionTable('link', link)];
}

/** The truth, the share named right, and the other names given, the commonest first. */
function confusionCells({ counts, rightShare }: Confusion): string[] {
  const others = Object.entries(counts)
    .flatMap(([actual, row]) => Object.entries(row).filter(([named]) => named !== actual))
    .sort(([, a], [, b]) => b - a)
    .map(([named]) => named);
  return [Object.keys(counts).join(', '), shareText(rightShare), [...new Set(others)].join(', ') || NONE];
}

/** A row for each scenario. */
export function diagnosesTable(scenarios: ScenarioResult[]): TitledTable {
  const header = ['Scenario', 'Queue', 'Right', 'Else named', 'Link', 'Right', 'Else named'];
  const rows = scenarios.map(({ name, diagnosis }) => [
    name,
    ...confusionCells(diagnosis.queue),
    ...confusionCells(diagnosis.link),
  ]);
  return { title: 'The diagnosis in each scenario', rows: [header, ...rows], alignments: 'llrllrl' };
}
