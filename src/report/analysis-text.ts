import { formatCount, formatNumber } from '../common/units.js';
import type { ConvergencePoint } from '../estimate/convergence.js';
import type { Report } from '../estimate/report.js';
import { diagnosisPoints, shownFiguresOf, unsaidReasonOf } from './analysis-layout.js';
import { momentRows, periodRows, probesSentence, SCHEME_HEADINGS, schemeRows } from './analysis-rows.js';
import { figureRangeText, figureValueText } from './figure-text.js';
import { FIGURES } from './figures.js';
import { hangingText, printable, textTable, wrapText } from './text-table.js';

const INDENT = '  ';
/** As many as fit on a screen beside the rest. */
const MOST_PERIODS = 12;

const indented = ([header, ...rows]: string[][]): string[][] => [
  header,
  ...rows.map(([first, ...rest]) => [INDENT + first, ...rest]),
];

function diagnosisText({ diagnosis }: Report): string {
  const points = diagnosisPoints(diagnosis);
  const width = Math.max(...points.map(([lead]) => lead.length)) + 2;
  return [
    diagnosis.title,
    ...points.map(([lead, text]) => hangingText(INDENT, lead.padEnd(width), text)),
  ].join('\n');
}

/** Figures often share a reason, so each is printed once, as a numbered note. */
function estimateText(report: Report): string {
  const { estimate } = report;
  const names = shownFiguresOf(report);
  const reasons = [...new Set(names.flatMap((name) => unsaidReasonOf(report, name) ?? []))];
  const rows = names.flatMap((name) => {
    const reason = unsaidReasonOf(report, name);
    const remark = reason ? `[${reasons.indexOf(reason) + 1}]` : figureRangeText(name, estimate[name]);
    const row = [FIGURES[name].label, figureValueText(name, estimate[name]), remark];
    const showsLimit = name === 'bufferBytes' && estimate.queueLimit !== 'unknown';
    return showsLimit ? [row, ['The queue counts', estimate.queueLimit, '']] : [row];
  });
  const notes = reasons.map((reason, k) => hangingText(INDENT, `[${k + 1}] `, reason));
  return [textTable(indented([['Bottleneck', 'Estimate', '95 % interval'], ...rows])), notes.join('\n')]
    .filter(Boolean)
    .join('\n\n');
}

function schemesText(report: Report): string {
  const [first] = report.schemes;
  const isSameReason = first.reason !== null && report.schemes.every(({ reason }) => reason === first.reason);
  const body = isSameReason
    ? wrapText(`None of I to XI has an answer. ${first.reason}`, INDENT)
    : textTable([SCHEME_HEADINGS, ...schemeRows(report)], 'llrr', INDENT);
  return `Schemes (these assume Poisson cross traffic)\n${body}`;
}

/** The report for a terminal. Its warnings are left to the caller, which sends them to stderr. */
export function analysisText(report: Report): string {
  const { id, route } = report.flow;
  const periods = periodRows(report, MOST_PERIODS);
  const sections = [
    diagnosisText(report),
    printable(`Flow ${id}${route ? ` (${route})` : ''}: ${probesSentence(report)}`),
    estimateText(report),
    ...(periods.length > 0 ? [textTable(indented(periods), 'lrrrrr')] : []),
    `Moments\n${textTable(momentRows(report.moments), 'llr', INDENT)}`,
    schemesText(report),
  ];
  return `${sections.join('\n\n')}\n`;
}

/** The buffer against the number of probes, as a table. */
export function convergenceText(points: readonly ConvergencePoint[]): string {
  const cell = (value: number | null): string => (value === null ? '-' : formatNumber(value));
  const headings = ['Probes', 'Estimate', ...(points[0]?.schemes.map(({ id }) => id) ?? [])];
  const rows = points.map(({ probes, estimate: { bufferPackets }, schemes }) => [
    formatCount(probes),
    (bufferPackets.status === 'at-least' ? '≥' : '') + cell(bufferPackets.value),
    ...schemes.map((scheme) => cell(scheme.bufferPackets)),
  ]);
  return `Buffer in packets, by number of probes\n${textTable([headings, ...rows], 'r'.repeat(headings.length), INDENT)}\n`;
}
