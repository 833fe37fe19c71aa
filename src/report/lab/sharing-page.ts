import { formatBytes, formatCount, formatNumber, formatRate, formatSeconds } from '../../common/units.js';
import type { RelativeInterval } from '../../lab/sharing/run-statistics.js';
import type { SharingEstimate, SharingResult, TcpEstimate } from '../../lab/sharing/study.js';
import type { Block, Chart, Page, Series } from '../html/page.js';
import { figure, heading, numberTable, paragraph, percent, range, warningsBlock } from './cells.js';

const LENGTH_AXIS = { label: 'Flows in each run' };

const caseLabel = (run: TcpEstimate): string => `Window ${run.windowPackets}, buffer ${run.bufferPackets}`;

function realisedLoadText({ realisedLoad: { mean, min, max } }: SharingEstimate): string {
  return `${mean.toFixed(3)} (${min.toFixed(3)} to ${max.toFixed(3)} by run)`;
}

function convergenceChart({ byLength }: SharingEstimate, theoryMeanFlows: number): Chart {
  const banded = (label: string, which: 'spreadOfRuns' | 'intervalForMean'): Series => ({
    label,
    x: byLength.map(({ flows }) => flows),
    y: byLength.map((stock) => (which === 'spreadOfRuns' ? stock.medianFlows : stock.meanFlows)),
    band: {
      low: byLength.map((stock) => stock[which].low),
      high: byLength.map((stock) => stock[which].high),
    },
  });
  return {
    title: 'Flows by run length',
    x: LENGTH_AXIS,
    y: { label: 'Mean flows' },
    series: [
      banded('Median, and spread of runs', 'spreadOfRuns'),
      banded('Mean, and its interval', 'intervalForMean'),
    ],
    markers: [{ axis: 'y', value: theoryMeanFlows, label: 'theory' }],
  };
}

function precisionChart({ byLength }: SharingEstimate): Chart {
  const x = byLength.map(({ flows }) => flows);
  return {
    title: 'Relative half-width by run length',
    x: LENGTH_AXIS,
    y: { label: 'Relative half-width (%)', log: true },
    series: [
      { label: 'Spread of runs', x, y: byLength.map((stock) => 100 * stock.spreadOfRuns.relativeHalfWidth) },
      {
        label: 'Interval for the mean',
        x,
        y: byLength.map((stock) => 100 * stock.intervalForMean.relativeHalfWidth),
      },
    ],
  };
}

function processorSharingBlocks(
  ideal: SharingEstimate,
  { settings, theoryMeanFlows }: SharingResult,
): Block[] {
  const row = (label: string, interval: RelativeInterval): string[] => [
    label,
    range(interval),
    percent(interval.relativeHalfWidth),
  ];
  return [
    heading(`Processor sharing: ${settings.runs} runs of ${formatCount(settings.flows)} flows`),
    {
      kind: 'cards',
      cards: [
        { label: 'Mean flows', value: figure(ideal.meanFlows), detail: `theory ${figure(theoryMeanFlows)}` },
        { label: 'Mean transfer time', value: formatSeconds(ideal.meanTransferSeconds) },
      ],
    },
    numberTable([
      ['95 % interval', 'Flows', 'Relative half-width'],
      row('Spread of runs (quantile)', ideal.spreadOfRuns),
      row('Interval for the mean (bootstrap)', ideal.intervalForMean),
      row('Interval for the mean (Student)', ideal.ordinaryIntervalForMean),
    ]),
    paragraph(
      `The spread shows where one run falls, and does not shrink with more runs. The realised load was ${realisedLoadText(ideal)}.`,
    ),
    { kind: 'charts', charts: [convergenceChart(ideal, theoryMeanFlows), precisionChart(ideal)] },
  ];
}

/** Along the buffers if only they vary, and else along the windows. */
function tcpChart({ tcp, settings, theoryMeanFlows }: SharingResult): Chart {
  const isByBuffer = settings.windowsPackets.length === 1 && settings.buffersPackets.length > 1;
  const [along, apart] = isByBuffer
    ? (['bufferPackets', 'windowPackets'] as const)
    : (['windowPackets', 'bufferPackets'] as const);
  const series = [...new Set(tcp.map((run) => run[apart]))].map((packets): Series => {
    const runs = tcp.filter((run) => run[apart] === packets);
    return {
      label: `${isByBuffer ? 'Window' : 'Buffer'} ${packets}`,
      x: runs.map((run) => run[along]),
      y: runs.map((run) => run.medianFlows),
      band: { low: runs.map((run) => run.spreadOfRuns.low), high: runs.map((run) => run.spreadOfRuns.high) },
    };
  });
  return {
    title: 'Flows under TCP',
    caption: 'The median of the runs, and their spread.',
    x: { label: `${isByBuffer ? 'Buffer' : 'Largest window'} (packets)`, log: true },
    y: { label: 'Mean flows', min: 0 },
    series,
    markers: [{ axis: 'y', value: theoryMeanFlows, label: 'processor sharing' }],
  };
}

function tcpBlocks(result: SharingResult): Block[] {
  const { tcp, settings, theoryMeanFlows } = result;
  const withWidth = (interval: RelativeInterval): string =>
    `${range(interval)} (±${percent(interval.relativeHalfWidth, 0)})`;
  return [
    heading(
      `TCP: ${settings.tcpRuns} runs of ${formatCount(settings.tcpFlows)} transfers, round trip ${formatSeconds(settings.roundTripSeconds)}`,
    ),
    numberTable([
      ['Packets', 'Mean flows', 'Median', 'Spread of runs', 'Interval for the mean'],
      ...tcp.map((run) => [
        caseLabel(run),
        figure(run.meanFlows),
        figure(run.medianFlows),
        withWidth(run.spreadOfRuns),
        withWidth(run.intervalForMean),
      ]),
    ]),
    numberTable([
      ['Packets', 'Transfer time', 'Most flows', 'Loss', 'Transfer open', 'Link busy', 'Stalled'],
      ...tcp.map((run) => [
        caseLabel(run),
        formatSeconds(run.meanTransferSeconds),
        formatCount(run.maxFlows),
        ...[run.lossProbability, run.occupiedShare, run.linkBusyShare, run.stalledShare].map((share) =>
          percent(share),
        ),
      ]),
    ]),
    paragraph(
      `Ideal sharing gives ${figure(theoryMeanFlows)} flows. Stalled is the time that the link idles with a transfer open. The realised load was ${realisedLoadText(tcp[0])}.`,
    ),
    { kind: 'charts', charts: [tcpChart(result)] },
  ];
}

/** Lays out `lab sharing`'s result, for the terminal and for `--html` alike. */
export function sharingPage(result: SharingResult): Page {
  const { load, shape, meanFileBytes, capacityBps, seed } = result.settings;
  const sizes = shape === null ? 'exponential' : `Pareto (shape ${shape})`;
  return {
    title: 'Flows sharing a link',
    subtitle: `Load ${formatNumber(load)} on ${formatRate(capacityBps)}; ${sizes} files of ${formatBytes(meanFileBytes)} on average; seed ${seed}.`,
    blocks: [
      warningsBlock(result.warnings),
      ...(result.processorSharing ? processorSharingBlocks(result.processorSharing, result) : []),
      ...(result.tcp.length > 0 ? tcpBlocks(result) : []),
    ],
  };
}
