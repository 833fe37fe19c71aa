import type { Analysis } from '../estimate/analyze.js';
import type { ConvergencePoint } from '../estimate/convergence.js';
import type { FigureName, Report } from '../estimate/report.js';
import { convergenceCharts, waitCharts } from './analysis-charts.js';
import { diagnosisPoints, shownFiguresOf, unsaidReasonOf, unsaidWarningsOf } from './analysis-layout.js';
import { momentRows, periodRows, probesSentence, SCHEME_HEADINGS, schemeRows } from './analysis-rows.js';
import { figureRangeText, figureValueText } from './figure-text.js';
import { FIGURES } from './figures.js';
import type { Block } from './html/page.js';
import { renderPage } from './html/render-page.js';
import { transferBlocks } from './transfer-blocks.js';

/** The first of these that apply get a card. */
const HEADLINES: FigureName[] = [
  'loadedWaitSeconds',
  'bufferSeconds',
  'capacityBps',
  'burstBytes',
  'crossCarriedBps',
  'availableBps',
];
const CARDS = 4;
const MOST_PERIODS = 40;

function figureBlocks(report: Report): Block[] {
  const { estimate } = report;
  const names = shownFiguresOf(report);
  const headlines = HEADLINES.filter((name) => names.includes(name)).slice(0, CARDS);
  const said = new Set<string>();
  const rowOf = (name: FigureName): string[] => {
    const reason = unsaidReasonOf(report, name);
    const remark =
      reason && said.has(reason) ? 'As above.' : (reason ?? figureRangeText(name, estimate[name]));
    if (reason) said.add(reason);
    return [FIGURES[name].label, figureValueText(name, estimate[name]), remark];
  };
  const cards = headlines.map(rowOf).map(([label, value, detail]) => ({ label, value, detail }));
  const rows = names.filter((name) => !headlines.includes(name)).map(rowOf);
  const limitRows = estimate.queueLimit === 'unknown' ? [] : [['The queue counts', estimate.queueLimit, '']];
  return [
    { kind: 'cards', cards },
    { kind: 'warnings', messages: unsaidWarningsOf(report).map(({ message }) => message) },
    { kind: 'table', rows: [['Figure', 'Estimate', '95 % interval, or why not'], ...limitRows, ...rows] },
  ];
}

function plotBlocks(
  { report, analyzed, waits }: Analysis,
  convergence: readonly ConvergencePoint[],
): Block[] {
  const { status, value } = report.estimate.capacityBps;
  if (analyzed.traits.load) return transferBlocks(analyzed, status === 'at-least' ? null : value);
  if (!waits) return [];
  const converging = convergenceCharts(convergence, !report.diagnosis.inapplicable.includes('bufferSeconds'));
  return [
    { kind: 'heading', text: 'Waits' },
    ...waitCharts(report, analyzed.probes, waits).map((chart): Block => ({
      kind: 'charts',
      charts: [chart],
    })),
    ...(converging.length > 0
      ? ([
          { kind: 'heading', text: 'Convergence' },
          { kind: 'charts', charts: converging },
        ] as Block[])
      : []),
  ];
}

function schemeBlocks(report: Report): Block[] {
  const moments: Block = {
    kind: 'table',
    rows: [['Moment', 'Meaning', 'Value'], ...momentRows(report.moments)],
    alignments: 'llr',
  };
  const heading: Block = { kind: 'heading', text: 'Moments and schemes' };
  const [{ status, reason }] = report.schemes;
  if (status === 'not-poisson') return [heading, moments, { kind: 'paragraph', text: reason ?? '' }];
  const text =
    'The schemes assume Poisson cross traffic and a drop-tail queue. Where they differ from the estimate above, trust the estimate.';
  return [
    heading,
    moments,
    { kind: 'paragraph', text },
    { kind: 'table', rows: [SCHEME_HEADINGS, ...schemeRows(report)], alignments: 'llrr' },
  ];
}

/** One self-contained page: the answer, then the evidence for it. */
export function analysisHtml(analysis: Analysis, convergence: readonly ConvergencePoint[]): string {
  const { report } = analysis;
  const periods = periodRows(report, MOST_PERIODS);
  return renderPage({
    title: report.diagnosis.title,
    subtitle: `Flow ${report.flow.id}: ${probesSentence(report)}`,
    blocks: [
      { kind: 'points', points: diagnosisPoints(report.diagnosis) },
      ...figureBlocks(report),
      ...(periods.length > 0 ? [{ kind: 'table', rows: periods, alignments: 'lrrrrr' } as const] : []),
      ...plotBlocks(analysis, convergence),
      ...schemeBlocks(report),
    ],
  });
}
