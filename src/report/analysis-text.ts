import type { ConvergencePoint } from '../estimate/convergence.js';
import type { Report } from '../estimate/report.js';
import { momentRows, probesSentence, SCHEME_HEADINGS, schemeRows } from './analysis-rows.js';
import { figureRangeText, figureValueText } from './figure-text.js';
import { FIGURE_NAMES, FIGURES } from './figures.js';
import { printable, textTable, wrapText } from './text-table.js';
import { formatCount, formatNumber } from './units.js';

const INDENT = '  ';

/** Figures often share a reason, so each is printed once, as a numbered note. */
function estimateText({ estimate }: Report): string {
  const reasons = [...new Set(FIGURE_NAMES.flatMap((name) => estimate[name].reason ?? []))];
  const rows = FIGURE_NAMES.map((name) => {
    const figure = estimate[name];
    const remark = figure.reason ? `[${reasons.indexOf(figure.reason) + 1}]` : figureRangeText(name, figure);
    return [INDENT + FIGURES[name].label, figureValueText(name, figure), remark];
  });
  if (estimate.queueLimit !== 'unknown')
    rows.splice(4, 0, [`${INDENT}The queue counts`, estimate.queueLimit, '']);
  const notes = reasons.map(
    (reason, k) => `${INDENT}[${k + 1}] ${wrapText(reason, `${INDENT}    `).trimStart()}`,
  );
  return [textTable([['Bottleneck', 'Estimate', '95 % interval'], ...rows]), notes.join('\n')]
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
  const sections = [
    printable(`Flow ${id}${route ? ` (${route})` : ''}: ${probesSentence(report)}`),
    estimateText(report),
    `Moments\n${textTable(momentRows(report.moments), 'llr', INDENT)}`,
    schemesText(report),
  ];
  return `${sections.join('\n\n')}\n`;
}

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
