// The tables of a validation, which the text and the page share.
import { formatCount, formatNumber } from '../common/units.js';
import type {
  Comparison,
  EstimatorId,
  FigureAccuracy,
  FigureName,
  GroupResult,
  Mode,
  ScenarioResult,
  SchemeRank,
  Statistic,
  ValidationReport,
} from '../validate/report.js';
import type { Table } from './html/page.js';

/** A table with its heading, and a note on how to read it. */
export interface TitledTable extends Table {
  title: string;
  note?: string;
}

/** Short enough for a table's first column. */
export const FIGURE_LABELS: Record<FigureName, string> = {
  bufferPackets: 'Buffer in packets',
  bufferSeconds: 'Buffer in seconds',
  crossCarriedBps: 'Carried cross traffic',
  crossOfferedBps: 'Offered cross traffic',
  capacityBps: 'Capacity',
  burstBytes: 'Token bucket',
};
/** What the estimate had to go on. */
export const MODE_LABELS: Record<Mode, string> = { told: 'capacity given', blind: 'probes only' };
const ESTIMATOR_LABELS: Partial<Record<EstimatorId, string>> = {
  'recommended-told': `Recommended, ${MODE_LABELS.told}`,
  'recommended-blind': `Recommended, ${MODE_LABELS.blind}`,
  'loss-pairs': 'Loss pairs',
  'delay-range': 'Delay range',
};
const GROUP_TITLES = new Map([
  ['paper-a', "The paper's case A (Poisson)"],
  ['paper-b', "The paper's case B (one TCP flow)"],
  ['paper-c', "The paper's case C (two TCP flows and CBR)"],
  ['field', 'Links of constant rate'],
  ['queues', "Today's queues and links"],
]);

/** The paragraphs that open a report. */
export const HOW_TO_READ = [
  'Errors are relative to the truth. The buffer is scored in the runs where a drop-tail queue dropped 10 probes or more, or 10 packets if it counts bytes.',
  'The diagnosis is from the probes only. "Capacity given" adds the true capacity, and the base delay if the queue hardly ever emptied. ' +
    'The baselines and the schemes also get the true mean packet size.',
  'The schemes and the paper are those of Alouf, Nain and Towsley, "Inferring Network Characteristics via Moment-Based Estimators" (INFOCOM 2001).',
  'Bias, variance, RMSE and efficiency are of the answers given, with 95 % bootstrap intervals in brackets. ' +
    "Efficiency is the mean squared error of the best scheme that is not exact, over the estimator's own.",
  'A figure misleads if it is over 25 % off and its interval misses, if it is a lower bound over 15 % above the truth, ' +
    'or if it is a buffer or a bucket that the probes could not have seen.',
];

/** A cell with nothing to show. */
export const NONE = '-';
const PLACES_SHOWN = 3;
/** Schemes whose errors differ by less than this share are shown as tied. */
const TIE = 0.02;

/** "Loss pairs", "Scheme XI". */
export const estimatorLabel = (id: EstimatorId): string => ESTIMATOR_LABELS[id] ?? `Scheme ${id}`;
/** A suite's title, or the name of a lone scenario. */
export const groupTitle = ({ name }: GroupResult): string => GROUP_TITLES.get(name) ?? name;
/** 0.874 is "87 %". */
export const shareText = (share: number | null): string =>
  share === null ? NONE : `${Math.round(100 * share)} %`;

const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

function shortNumber(value: number): string {
  const size = Math.abs(value);
  if (size === 0) return '0';
  if (size >= 1e5) return value.toExponential(0).replace('+', '');
  return size >= 99.95 ? formatCount(value) : value.toFixed(size >= 0.995 ? 1 : 2).replace('-0.00', '0.00');
}

/** 0.0123 is "1.2 %": small errors keep their digits. */
export const errorText = (error: number | null): string =>
  error === null ? NONE : `${shortNumber(100 * error)} %`;

function statisticText({ value, low, high }: Statistic, scale: number): string {
  const part = (number: number | null): string => (number === null ? '∞' : shortNumber(scale * number));
  if (value === null) return NONE;
  return low === null || part(low) === part(high)
    ? part(value)
    : `${part(value)} (${part(low)} to ${part(high)})`;
}

/** "24 scenarios, 10 runs of each, seed 1". */
export function overview({ scenarios, replications, seed }: ValidationReport): string {
  return `${counted(scenarios.length, 'scenario')}, ${counted(replications, 'run')} of each, seed ${seed}`;
}

/** A row for each figure of the recommended estimate that was there to find, or that misled. */
export function accuracyTable({ accuracy, misleadingRunShare }: GroupResult): TitledTable {
  const header = [
    'Figure',
    'From',
    'Runs',
    'Answered',
    'Tolerance',
    'Within it',
    'Median error',
    'Coverage',
    'Width',
    'Misleading',
  ];
  const rowOf = (one: FigureAccuracy): string[] => [
    FIGURE_LABELS[one.figure],
    MODE_LABELS[one.mode],
    formatCount(one.runs),
    ...[one.answeredShare, one.tolerance, one.withinToleranceShare].map((share) =>
      shareText(one.runs > 0 ? share : null),
    ),
    errorText(one.medianError),
    shareText(one.coverageShare),
    errorText(one.medianIntervalWidth),
    errorText(one.misleadingShare),
  ];
  const shown = accuracy.filter((one) => one.runs > 0 || one.misleadingShare > 0);
  return {
    title: 'The recommended estimate',
    note:
      'Coverage is the share of the 95 % intervals that hold the truth, and width is their median. ' +
      `Runs with any misleading figure: ${errorText(misleadingRunShare)}.`,
    rows: [header, ...shown.map(rowOf)],
    alignments: 'llrrrrrrrr',
  };
}

/** A row for each estimator of one quantity. */
export function comparisonTable({ quantity, runs, referenceScheme, scores }: Comparison): TitledTable {
  const header = [
    'Estimator',
    'Answered',
    'Within 10 %',
    'Bias, %',
    'Variance, %²',
    'RMSE, %',
    `Efficiency, ${referenceScheme ?? 'no scheme'} = 1`,
  ];
  const rows = scores.map((score) => [
    estimatorLabel(score.estimator),
    shareText(score.answeredShare),
    shareText(score.withinTenPercentShare),
    statisticText(score.bias, 100),
    statisticText(score.variance, 100 ** 2),
    statisticText(score.rmse, 100),
    score.rmse.value === 0 ? 'exact' : statisticText(score.relativeEfficiency, 1),
  ]);
  const title = `${FIGURE_LABELS[quantity]}, ${counted(runs, 'run')}`;
  return { title, rows: [header, ...rows], alignments: 'lrrrrrr' };
}

/** A row for each estimator, and a column for each number of probes. */
export function convergenceTable({ quantity, scores }: Comparison): TitledTable {
  const header = ['Probes', ...scores[0].convergence.map(({ probes }) => formatCount(probes))];
  const rows = scores.map(({ estimator, convergence }) => [
    estimatorLabel(estimator),
    ...convergence.map(
      ({ rmse, answeredShare }) => `${statisticText(rmse, 100)} ${shareText(answeredShare).padStart(5)}`,
    ),
  ]);
  return {
    title: `${FIGURE_LABELS[quantity]}: RMSE in % and share answered, by number of probes`,
    rows: [header, ...rows],
    alignments: 'lrrrrr',
  };
}

/** "XI (0.5 %), III=IV=X (4.1 %), I (6.0 %)" */
function rankingText(ranks: SchemeRank[]): string {
  const places: SchemeRank[][] = [];
  for (const rank of ranks) {
    const last = places.at(-1);
    if (last && rank.rmse <= last[0].rmse * (1 + TIE)) last.push(rank);
    else places.push([rank]);
  }
  const placeText = (place: SchemeRank[]): string =>
    `${place.map(({ scheme }) => scheme).join('=')} (${formatNumber(100 * place[0].rmse, 2)} %)`;
  return places.slice(0, PLACES_SHOWN).map(placeText).join(', ') || NONE;
}

/** The three best schemes in each scenario. */
export function bestSchemesTable(scenarios: ScenarioResult[]): TitledTable {
  const rows = scenarios.map(({ name, bestSchemes }) => [
    name,
    rankingText(bestSchemes.bufferPackets),
    rankingText(bestSchemes.crossOfferedBps),
  ]);
  return {
    title: "The best schemes in each scenario, as in the paper's Table 6.1",
    note: 'By RMSE, of the schemes that answered in half the runs or more.',
    rows: [['Scenario', 'For the buffer', 'For the cross traffic'], ...rows],
  };
}

/** The recommended estimate's median errors in each scenario. */
export function scenariosTable(scenarios: ScenarioResult[]): TitledTable {
  const columns: [title: string, FigureName, Mode][] = [
    ['Packets', 'bufferPackets', 'told'],
    ['Seconds', 'bufferSeconds', 'told'],
    ['Seconds*', 'bufferSeconds', 'blind'],
    ['Carried', 'crossCarriedBps', 'told'],
    ['Offered', 'crossOfferedBps', 'told'],
    ['Capacity*', 'capacityBps', 'blind'],
  ];
  const rowOf = ({ name, overflowedRuns, accuracy, misleading }: ScenarioResult): string[] => [
    name,
    formatCount(overflowedRuns),
    ...columns.map(([, figure, mode]) => {
      const found = accuracy.find((one) => one.figure === figure && one.mode === mode);
      if (!found?.runs) return NONE;
      return found.medianError === null ? 'no answer' : errorText(found.medianError);
    }),
    formatCount(new Set(misleading.map(({ seed }) => seed)).size),
  ];
  return {
    title: 'The recommended estimate in each scenario',
    note: 'Overflowed and Misleading count runs. The rest are median errors, with the capacity given, or (*) from the probes only. --json lists each misleading figure with the seed of its run.',
    rows: [
      ['Scenario', 'Overflowed', ...columns.map(([title]) => title), 'Misleading'],
      ...scenarios.map(rowOf),
    ],
    alignments: 'lrrrrrrrr',
  };
}
