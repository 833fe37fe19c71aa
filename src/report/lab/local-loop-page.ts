import { formatCount, formatPercent, formatRate, formatSeconds } from '../../common/units.js';
import type { FlowFigures } from '../../lab/local-loop/results/figures.js';
import type { LoopOutcome } from '../../lab/local-loop/iteration.js';
import type { LoopModel } from '../../lab/local-loop/model.js';
import type { Plan } from '../../lab/local-loop/planning.js';
import type { LocalLoopResult } from '../../lab/local-loop/study.js';
import type { Block, Card, Chart, Page, Series } from '../html/page.js';
import {
  cell,
  heading,
  numberTable,
  paragraph,
  percent,
  range,
  signedPercent,
  warningsBlock,
} from './cells.js';

const PAPER_SHARES = [0.95, 0.9, 0.8, 0.5];
const KILO = 1000;

const rate = (bps: number): string => formatRate(bps, 4);
const yesOrNo = (isSo: boolean): string => (isSo ? 'yes' : 'no');
const schemeLabel = ({ scheme }: LoopOutcome): string =>
  scheme === 'direct' ? 'Direct' : `Scheme ${scheme}`;
const outcomesOf = ({ outcome, check }: LocalLoopResult): LoopOutcome[] =>
  check ? [outcome, check] : [outcome];

function groupsOf(result: LocalLoopResult): { label: string; flow: FlowFigures }[] {
  return outcomesOf(result).flatMap((outcome) => [
    { label: schemeLabel(outcome), flow: outcome.reference },
    ...(outcome.cross ? [{ label: 'Its cross flows', flow: outcome.cross }] : []),
  ]);
}

function figuresTable(result: LocalLoopResult): Block {
  const groups = groupsOf(result);
  const row = (label: string, textOf: (flow: FlowFigures) => string): string[] => [
    label,
    ...groups.map(({ flow }) => textOf(flow)),
  ];
  const shares = [...new Set([...PAPER_SHARES, result.settings.targetShare])].sort((a, b) => b - a);
  return numberTable([
    ['', ...groups.map(({ label }) => label)],
    row('Goodput', (flow) => rate(flow.goodputBps)),
    row('Send rate', (flow) => rate(flow.sendRateBps)),
    row('Loss', (flow) => percent(flow.lossProbability)),
    row('Timeouts', (flow) => percent(flow.timeoutProbability)),
    row('Restarts after idling', (flow) => percent(flow.idleRestartProbability)),
    row('Round trip', (flow) => cell(flow.roundTripSeconds, formatSeconds)),
    row('Packets queued', (flow) => flow.queuedPackets.toFixed(2)),
    ...shares.map((share) =>
      row(`Rate that ${formatPercent(share)} keep`, ({ guaranteedRates }) =>
        cell(guaranteedRates.find((entry) => entry.share === share)?.rateBps, rate),
      ),
    ),
  ]);
}

function checksTable(result: LocalLoopResult): Block {
  const outcomes = outcomesOf(result);
  const row = (label: string, textOf: (outcome: LoopOutcome) => string): string[] => [
    label,
    ...outcomes.map(textOf),
  ];
  return numberTable([
    row('', schemeLabel),
    row('Exact connections', ({ references }) => formatCount(references)),
    row(
      'Iterations',
      (outcome) => `${outcome.iterations.length} of ${formatSeconds(outcome.iterationSeconds)}`,
    ),
    row('Goodput, 95 % interval', ({ convergence }) => range(convergence.goodputIntervalBps, formatRate)),
    row('Drift', ({ convergence }) => signedPercent(convergence.drift)),
    row('Settled', ({ convergence }) => yesOrNo(convergence.isSettled)),
    row('Within the tolerance', ({ convergence }) => yesOrNo(convergence.isPrecise)),
    row('Fair', ({ fairness }) => cell(fairness?.isFair, yesOrNo)),
    row('Error of mean download', ({ environment }) => cell(environment?.downloadError, signedPercent)),
    row('Error of mean think time', ({ environment }) => cell(environment?.thinkError, signedPercent)),
  ]);
}

function formulaCards({
  formulas: { squareRoot, meanValueBps, saturationSources },
}: LocalLoopResult): Card[] {
  const squareRootCard = (label: string, bps: number | null, detail: string): Card => ({
    label,
    value: cell(bps, rate),
    detail,
  });
  return [
    squareRootCard('(1) as printed', squareRoot.asPrintedBps, 'p = loss + timeouts + restarts'),
    squareRootCard('(1) as tabulated', squareRoot.asTabulatedBps, 'p = max(loss + timeouts, restarts)'),
    {
      label: '(3) mean value',
      value: cell(meanValueBps, rate),
      detail:
        saturationSources === null
          ? 'capacity over sources'
          : `applies above ${formatCount(saturationSources)} users`,
    },
  ];
}

function ratesChart(result: LocalLoopResult): Chart {
  const { rateOver, ratePackets } = result.settings.model;
  return {
    title: rateOver === 'downloads' ? 'Rates of downloads' : `Rates over ${ratePackets} packets`,
    x: { label: 'Rate (kbit/s)' },
    y: { label: 'Share that keep it (%)', min: 0, max: 100 },
    series: groupsOf(result).map(({ label, flow: { guaranteedRates } }) => ({
      label,
      x: guaranteedRates.map(({ rateBps }) => rateBps / KILO),
      y: guaranteedRates.map(({ share }) => 100 * share),
    })),
  };
}

function iterationsChart(result: LocalLoopResult): Chart {
  const series = outcomesOf(result).flatMap((outcome) => {
    const { iterations, cross } = outcome;
    const line = (label: string, whose: keyof (typeof iterations)[number]): Series => ({
      label,
      x: iterations.map((_, i) => i + 1),
      y: iterations.map((iteration) => (iteration[whose] ?? NaN) / KILO),
    });
    return [
      line(schemeLabel(outcome), 'referenceGoodputBps'),
      ...(cross ? [line('Its cross flows', 'crossGoodputBps')] : []),
    ];
  });
  return {
    title: 'Goodput by iteration',
    x: { label: 'Iteration' },
    y: { label: 'Goodput (kbit/s)', min: 0 },
    series,
  };
}

function planBlocks({ targetRateBps, targetShare, sources, trials }: Plan): Block[] {
  const sorted = trials.toSorted((a, b) => a.sources - b.sources);
  const kept = `Rate that ${formatPercent(targetShare)} keep`;
  const chart: Chart = {
    title: 'Guaranteed rate by users',
    x: { label: 'Users', min: 0 },
    y: { label: 'Rate (kbit/s)', min: 0 },
    series: [
      {
        label: kept,
        x: sorted.map((trial) => trial.sources),
        y: sorted.map((trial) => trial.rateBps / KILO),
      },
    ],
    markers: [{ axis: 'y', value: targetRateBps / KILO, label: 'target' }],
  };
  const detail = `while ${formatPercent(targetShare)} of downloads keep ${formatRate(targetRateBps)}`;
  return [
    { kind: 'cards', cards: [{ label: 'Users that fit', value: formatCount(sources), detail }] },
    numberTable([
      ['Users tried', kept],
      ...sorted.map((trial) => [formatCount(trial.sources), rate(trial.rateBps)]),
    ]),
    { kind: 'charts', charts: [chart] },
    heading(`With ${formatCount(Math.max(1, sources))} of them`),
  ];
}

function modelText(model: LoopModel): string {
  const { sources, traffic, capacityBps, buffering, bufferPackets, roundTripSeconds, backbone } = model;
  const buffer = `${buffering} buffer of ${formatCount(bufferPackets)} packets`;
  const backboneText = backbone ? `, backbone at ${formatPercent(backbone.load)} load` : '';
  return `${formatCount(sources)} ${traffic} ${sources === 1 ? 'user' : 'users'} on ${formatRate(capacityBps)}, ${buffer}, round trip ${formatSeconds(roundTripSeconds)}${backboneText}`;
}

/** Lays out `lab local-loop`'s result, for the terminal and for `--html` alike. */
export function localLoopPage(result: LocalLoopResult): Page {
  const { model, seed } = result.settings;
  const detail = range(result.outcome.convergence.goodputIntervalBps, formatRate);
  return {
    title: 'TCP users on a fair-queueing local loop',
    subtitle: `${modelText(model)}; seed ${seed}.`,
    blocks: [
      warningsBlock(result.warnings),
      ...(result.plan ? planBlocks(result.plan) : []),
      {
        kind: 'cards',
        cards: [{ label: 'Goodput while downloading', value: rate(result.goodputBps), detail }],
      },
      figuresTable(result),
      { kind: 'charts', charts: [ratesChart(result), iterationsChart(result)] },
      heading('Convergence and fairness'),
      checksTable(result),
      paragraph(
        'The first third of the iterations is left out. The drift compares the two halves of the rest.',
      ),
      heading("The paper's formulas"),
      { kind: 'cards', cards: formulaCards(result) },
    ],
  };
}
