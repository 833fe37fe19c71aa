import type { ConvergencePoint } from '../estimate/convergence.js';
import type { Waits } from '../estimate/delay/waits.js';
import type { FigureName, Report } from '../estimate/report.js';
import type { ProbeBatch } from '../probes/batch.js';
import { convergenceCharts, waitCharts } from './analysis-charts.js';
import { momentRows, probesSentence, SCHEME_HEADINGS, schemeRows } from './analysis-rows.js';
import { figureRangeText, figureValueText } from './figure-text.js';
import { FIGURE_NAMES, FIGURES } from './figures.js';
import type { Block } from './html/page.js';
import { renderPage } from './html/render-page.js';

const HEADLINES: FigureName[] = ['bufferSeconds', 'bufferPackets', 'crossCarriedBps', 'capacityBps'];

/** One self-contained page: the answer, then the evidence for it. */
export function analysisHtml(
  report: Report,
  probes: ProbeBatch,
  waits: Waits | null,
  convergence: readonly ConvergencePoint[],
): string {
  const { estimate, warnings } = report;
  const remarkOn = (name: FigureName): string =>
    estimate[name].reason ?? figureRangeText(name, estimate[name]);
  const rowOf = (name: FigureName): string[] => [
    FIGURES[name].label,
    figureValueText(name, estimate[name]),
    remarkOn(name),
  ];
  const limitRows = estimate.queueLimit === 'unknown' ? [] : [['The queue counts', estimate.queueLimit, '']];
  const plots: Block[] = waits
    ? [
        { kind: 'heading', text: 'Waits' },
        ...waitCharts(report, probes, waits).map((chart): Block => ({ kind: 'charts', charts: [chart] })),
        { kind: 'heading', text: 'Convergence' },
        { kind: 'charts', charts: convergenceCharts(convergence) },
      ]
    : [];
  const blocks: Block[] = [
    {
      kind: 'cards',
      cards: HEADLINES.map(rowOf).map(([label, value, detail]) => ({ label, value, detail })),
    },
    { kind: 'warnings', messages: warnings.map(({ message }) => message) },
    {
      kind: 'table',
      rows: [
        ['Figure', 'Estimate', '95 % interval, or why not'],
        ...limitRows,
        ...FIGURE_NAMES.filter((name) => !HEADLINES.includes(name)).map(rowOf),
      ],
    },
    ...plots,
    { kind: 'heading', text: 'Moments and schemes' },
    {
      kind: 'table',
      rows: [['Moment', 'Meaning', 'Value'], ...momentRows(report.moments)],
      alignments: 'llr',
    },
    {
      kind: 'paragraph',
      text: 'The schemes assume Poisson cross traffic. Where they differ from the estimate above, trust the estimate.',
    },
    { kind: 'table', rows: [SCHEME_HEADINGS, ...schemeRows(report)], alignments: 'llrr' },
  ];
  return renderPage({
    title: `Bottleneck of flow ${report.flow.id}`,
    subtitle: probesSentence(report),
    blocks,
  });
}
