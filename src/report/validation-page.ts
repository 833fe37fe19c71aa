import type {
  Comparison,
  EstimatorId,
  EstimatorScore,
  GroupResult,
  ValidationReport,
} from '../validate/report.js';
import { PALETTE_SIZE, type Block, type Card, type Chart, type Page, type Series } from './html/page.js';
import { confusionTables, diagnosesTable } from './validation-diagnosis.js';
import {
  accuracyTable,
  bestSchemesTable,
  comparisonTable,
  errorText,
  estimatorLabel,
  FIGURE_LABELS,
  groupTitle,
  HOW_TO_READ,
  MODE_LABELS,
  overview,
  scenariosTable,
  shareText,
  type TitledTable,
} from './validation-tables.js';

/** A log axis cannot show an error of 0. */
const LEAST_PLOTTED_PERCENT = 0.1;
const BASELINES: EstimatorId[] = ['loss-pairs', 'delay-range'];

const isRecommended = ({ estimator }: EstimatorScore): boolean => estimator.startsWith('recommended');
const isScheme = (score: EstimatorScore): boolean =>
  !isRecommended(score) && !BASELINES.includes(score.estimator);

function seriesOf({ estimator, convergence }: EstimatorScore, withBand: boolean): Series {
  const percents = (part: 'value' | 'low' | 'high'): (number | null)[] =>
    convergence.map(({ rmse }) =>
      rmse[part] === null ? null : Math.max(100 * rmse[part], LEAST_PLOTTED_PERCENT),
    );
  return {
    label: estimatorLabel(estimator),
    // It often lies right on top of the one with the capacity given.
    style: estimator === 'recommended-blind' ? 'dashed' : 'line',
    x: convergence.map(({ probes }) => probes),
    y: percents('value'),
    band: withBand ? { low: percents('low'), high: percents('high') } : undefined,
  };
}

function answersOf(score: EstimatorScore): Series {
  return { ...seriesOf(score, false), y: score.convergence.map(({ answeredShare }) => 100 * answeredShare) };
}

function convergenceBlocks({ bestScheme, scores }: Comparison): Block[] {
  const axes = { x: { label: 'Probes', log: true }, y: { label: 'RMSE (%)', log: true } };
  const leaders = scores.filter((score) => !isScheme(score) || score.estimator === bestScheme);
  const errors: Chart = {
    ...axes,
    title: 'Error of the recommended estimate and its rivals',
    caption: `Shaded: 95 % bootstrap intervals. Errors below ${LEAST_PLOTTED_PERCENT} % are drawn there.`,
    series: leaders.map((score) => seriesOf(score, true)),
  };
  const answers: Chart = {
    x: axes.x,
    y: { label: 'Runs (%)', min: 0 },
    title: 'How often they answer',
    caption: 'The error can rise with the probes, as harder runs get an answer.',
    series: leaders.map(answersOf),
  };
  const schemes: Chart = {
    ...axes,
    title: 'Error of the eleven schemes',
    caption: 'Click a name to hide its line. A scheme that never answered has none.',
    series: scores.filter(isScheme).map((score, place) => ({
      ...seriesOf(score, false),
      style: place < PALETTE_SIZE ? 'line' : 'dashed',
    })),
  };
  return [[errors, answers], [schemes]].map((charts) => ({ kind: 'charts', charts }));
}

function tableBlocks({ title, note, ...table }: TitledTable): Block[] {
  const noteBlocks: Block[] = note ? [{ kind: 'paragraph', text: note }] : [];
  return [{ kind: 'subheading', text: title }, ...noteBlocks, { kind: 'table', ...table }];
}

function cardsOf({ diagnosis, accuracy, misleadingRunShare }: GroupResult): Card[] {
  const cards = accuracy
    .filter(
      ({ figure, mode, runs }) =>
        runs > 0 && (figure === 'capacityBps' || (mode === 'told' && figure.startsWith('buffer'))),
    )
    .map(({ figure, mode, tolerance, withinToleranceShare }) => ({
      label: `${FIGURE_LABELS[figure]}, ${MODE_LABELS[mode]}`,
      value: shareText(withinToleranceShare),
      detail: `of runs within ${shareText(tolerance)}`,
    }));
  return [
    { label: 'Queue named', value: shareText(diagnosis.queue.rightShare), detail: 'of runs, rightly' },
    { label: 'Link named', value: shareText(diagnosis.link.rightShare), detail: 'of runs, rightly' },
    ...cards,
    { label: 'Misleading', value: errorText(misleadingRunShare), detail: 'of runs, in any figure' },
  ];
}

function groupBlocks(group: GroupResult): Block[] {
  const comparisonBlocks = (comparison: Comparison): Block[] => [
    ...tableBlocks(comparisonTable(comparison)),
    ...convergenceBlocks(comparison),
  ];
  return [
    { kind: 'heading', text: groupTitle(group) },
    { kind: 'cards', cards: cardsOf(group) },
    ...confusionTables(group.diagnosis).flatMap(tableBlocks),
    ...tableBlocks(accuracyTable(group)),
    ...group.comparisons.filter(({ runs }) => runs > 0).flatMap(comparisonBlocks),
  ];
}

/** The report as a page, with plots of each error by number of probes. */
export function validationPage(report: ValidationReport): Page {
  return {
    title: 'Estimators against simulated truth',
    subtitle: `queuescope validate: ${overview(report)}`,
    blocks: [
      ...HOW_TO_READ.map((text): Block => ({ kind: 'paragraph', text })),
      ...report.groups.flatMap(groupBlocks),
      { kind: 'heading', text: 'By scenario' },
      ...tableBlocks(diagnosesTable(report.scenarios)),
      ...tableBlocks(bestSchemesTable(report.scenarios)),
      ...tableBlocks(scenariosTable(report.scenarios)),
    ],
  };
}
