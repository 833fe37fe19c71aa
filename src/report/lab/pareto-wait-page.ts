import { formatCount } from '../../common/units.js';
import type { ParetoWaitResult } from '../../lab/pareto-wait/study.js';
import type { Block, Chart, Page, Series } from '../html/page.js';
import { cell, figure, heading, numberTable, paragraph, range, warningsBlock } from './cells.js';

type Column = [title: string, cellAt: (probability: number) => string];

function quantileTable(result: ParetoWaitResult): Block {
  const { transform, simulation, brichetQuantiles, chenKeltonCustomers, settings } = result;
  const columns: Column[] = [['Quantile', String]];
  if (transform) columns.push(['Transform', (p) => figure(transform.quantiles[p])]);
  if (simulation) {
    columns.push(
      ['Median of runs', (p) => figure(simulation.quantiles[p].median)],
      ['Mean of runs', (p) => figure(simulation.quantiles[p].mean)],
      ['95 % for that mean', (p) => cell(simulation.quantiles[p].intervalForMean, range)],
    );
  }
  columns.push(
    ['Brichet', (p) => figure(brichetQuantiles[p])],
    ['Chen-Kelton n', (p) => formatCount(chenKeltonCustomers[p])],
  );
  const rows = settings.probabilities.map((probability) => columns.map(([, cellAt]) => cellAt(probability)));
  return numberTable([columns.map(([title]) => title), ...rows]);
}

function meanWaitBlocks({ exactMeanWait, simulation, settings }: ParetoWaitResult): Block[] {
  const cards = [
    { label: 'Pollaczek-Khinchine', value: exactMeanWait === null ? 'infinite' : figure(exactMeanWait) },
  ];
  if (!simulation) return [heading('Mean wait'), { kind: 'cards', cards }];
  cards.push(
    { label: 'Median of runs', value: figure(simulation.meanWait.median) },
    { label: 'Mean of runs', value: figure(simulation.meanWait.mean) },
  );
  const note = 'With alpha of 3 or less the wait has no variance, and a simulated mean is not to be trusted.';
  return [heading('Mean wait'), { kind: 'cards', cards }, ...(settings.alpha <= 3 ? [paragraph(note)] : [])];
}

function tailChart({
  transform,
  simulation,
  brichetQuantiles,
  settings: { probabilities },
}: ParetoWaitResult): Chart {
  const y = probabilities.map((probability) => 1 - probability);
  const series: Series[] = [];
  if (transform) {
    const { tail } = transform;
    series.push({
      label: 'Transform',
      x: tail.map(({ wait }) => wait),
      y: tail.map(({ probability }) => probability),
    });
  }
  if (simulation) {
    const x = probabilities.map((probability) => simulation.quantiles[probability].median);
    series.push({ label: 'Simulation, median of runs', style: 'points', x, y });
  }
  series.push({
    label: 'Brichet',
    style: 'dashed',
    color: 'muted',
    x: probabilities.map((p) => brichetQuantiles[p]),
    y,
  });
  return {
    title: 'Tail of the wait',
    x: { label: 'Wait', log: true },
    y: { label: 'Chance of waiting longer', log: true, max: 1 },
    series,
  };
}

/** Lays out `lab pareto-wait`'s result, for the terminal and for `--html` alike. */
export function paretoWaitPage(result: ParetoWaitResult): Page {
  const { alpha, load, replications, customers, precision, seed } = result.settings;
  const variation = result.serviceVariation === null ? 'infinite' : figure(result.serviceVariation);
  const runs = result.simulation
    ? `; ${replications} × ${formatCount(customers)} customers, seed ${seed}`
    : '';
  return {
    title: 'Waiting time in the M/Pareto/1 queue',
    subtitle: `Alpha ${alpha} (mean service ${figure(1 / (alpha - 1))}, CV ${variation}), load ${load}${runs}.`,
    blocks: [
      warningsBlock(result.warnings),
      quantileTable(result),
      paragraph(
        `Brichet's approximation holds only far out in the tail. Chen-Kelton's n aims at ±${precision} in probability, and would need independent waits: a queue needs far more.`,
      ),
      { kind: 'charts', charts: [tailChart(result)] },
      ...meanWaitBlocks(result),
    ],
  };
}
