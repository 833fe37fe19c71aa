import type { GroupResult, ValidationReport } from '../validate/report.js';
import { printable, textTable, wrapText } from './text-table.js';
import { confusionTables, diagnosesTable } from './validation-diagnosis.js';
import {
  accuracyTable,
  bestSchemesTable,
  comparisonTable,
  convergenceTable,
  groupTitle,
  HOW_TO_READ,
  overview,
  scenariosTable,
  type TitledTable,
} from './validation-tables.js';

const INDENT = '  ';

function tableText({ title, note, rows, alignments }: TitledTable): string {
  return [title, textTable(rows, alignments, INDENT), ...(note ? [wrapText(note, INDENT)] : [])].join('\n');
}

function groupSections(group: GroupResult, withConvergence: boolean): string[] {
  const tables = group.comparisons
    .filter(({ runs }) => runs > 0)
    .flatMap((one) =>
      withConvergence ? [comparisonTable(one), convergenceTable(one)] : [comparisonTable(one)],
    );
  return [
    `== ${printable(groupTitle(group))} ==`,
    ...[...confusionTables(group.diagnosis), accuracyTable(group), ...tables].map(tableText),
  ];
}

/** The report for a terminal. */
export function validationText(report: ValidationReport, withConvergence: boolean): string {
  const sections = [
    `Estimators against simulated truth: ${overview(report)}`,
    HOW_TO_READ.map((paragraph) => wrapText(paragraph)).join('\n'),
    ...report.groups.flatMap((group) => groupSections(group, withConvergence)),
    '== By scenario ==',
    tableText(diagnosesTable(report.scenarios)),
    tableText(bestSchemesTable(report.scenarios)),
    tableText(scenariosTable(report.scenarios)),
  ];
  return `${sections.join('\n\n')}\n`;
}
