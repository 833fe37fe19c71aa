import { formatCount, formatNumber, formatRate, formatSeconds } from '../../common/units.js';
import type { FlowCountEstimate, SnapshotResult } from '../../lab/snapshot/study.js';
import type { Block, Chart, Page, Series } from '../html/page.js';
import { ABSENT, cell, figure, heading, numberTable, paragraph, range, warningsBlock } from './cells.js';

const COUNTS_IN_TABLE = 8;
const RAREST_PLOTTED = 1e-7;
const LAW_NAMES = { geometric: 'Geometric', poisson: 'Poisson' };

const chance = (probability = 0): string => probability.toFixed(4);

function meansTable({ estimates, conventional, theory }: SnapshotResult): Block {
  const row = (
    label: string,
    { meanFlows, distance }: FlowCountEstimate,
    interval = ABSENT,
    load = ABSENT,
  ): string[] => [label, figure(meanFlows), interval, cell(distance, chance), load];
  const theoryRow = (label: string, mean: number): string[] => [label, figure(mean), ABSENT, ABSENT, ABSENT];
  return numberTable([
    ['Method', 'Mean flows', '95 % interval', 'Distance', 'Realised load'],
    ...estimates.flatMap((estimate) => [
      row(`Snapshots, ${estimate.compensation}`, estimate, range(estimate.interval)),
      ...(estimate.started
        ? [row(`Snapshots, ${estimate.compensation}, started flows`, estimate.started)]
        : []),
    ]),
    ...conventional.map((run) =>
      row(`Conventional, ${formatCount(run.flows)} flows`, run, ABSENT, run.realisedLoad.toFixed(3)),
    ),
    theoryRow('Theory, FQ', theory.fqMeanFlows),
    theoryRow('Theory, SJF', theory.sjfMeanFlows),
    ...(theory.law === 'poisson' ? [theoryRow('Theory, SJF, started flows', theory.sjfStartedFlows)] : []),
  ]);
}

function distributionsOf({
  estimates,
  conventional,
  theory,
}: SnapshotResult): { label: string; y: number[] }[] {
  return [
    ...estimates.map(({ compensation, distribution }) => ({
      label: `Snapshots, ${compensation}`,
      y: distribution,
    })),
    ...conventional.slice(-1).map(({ distribution }) => ({ label: 'Conventional', y: distribution })),
    ...(theory.law && theory.distribution ? [{ label: LAW_NAMES[theory.law], y: theory.distribution }] : []),
  ];
}

function distributionTable(result: SnapshotResult): Block {
  const counts = Array.from({ length: COUNTS_IN_TABLE }, (_, flows) => flows);
  const rows = distributionsOf(result).map(({ label, y }) => [
    label,
    ...counts.map((flows) => chance(y[flows])),
  ]);
  return numberTable([['Flows', ...counts.map(String)], ...rows]);
}

function distributionChart(result: SnapshotResult): Chart {
  const series = distributionsOf(result).map(({ label, y }): Series => ({
    label,
    x: y.map((_, flows) => flows),
    y: y.map((probability) => (probability < RAREST_PLOTTED ? null : probability)),
    ...(Object.values(LAW_NAMES).includes(label) && { style: 'dashed', color: 'muted' }),
  }));
  return {
    title: 'Active flows',
    x: { label: 'Flows', min: 0 },
    y: { label: 'Probability', log: true, max: 1 },
    series,
  };
}

/** Lays out `lab snapshot`'s result, for the terminal and for `--html` alike. */
export function snapshotPage(result: SnapshotResult): Page {
  const { discipline, load, shape, window, snapshots, capacityBps, seed } = result.settings;
  const { law } = result.theory;
  const distanceNote = law
    ? ` The distance is the total variation from the ${law === 'poisson' ? 'Poisson' : law} law.`
    : '';
  const cards = [
    {
      label: 'Mean active flows',
      value: figure(result.meanFlows),
      detail: range(result.estimates[0].interval),
    },
    {
      label: 'Mean transfer time',
      value: formatSeconds(result.meanTransferSeconds),
      detail: `${formatNumber(result.flowsPerSecond)} flows a second on ${formatRate(capacityBps)}`,
    },
  ];
  return {
    title: `Active flows under ${discipline.toUpperCase()}`,
    subtitle: `Load ${formatNumber(load)}, Pareto shape ${shape}; ${formatCount(snapshots)} snapshots at W = ${window}, seed ${seed}.`,
    blocks: [
      warningsBlock(result.warnings),
      { kind: 'cards', cards },
      meansTable(result),
      paragraph(`The interval covers sampling error only; a finite W reads a little low.${distanceNote}`),
      heading('Distribution'),
      distributionTable(result),
      { kind: 'charts', charts: [distributionChart(result)] },
    ],
  };
}
