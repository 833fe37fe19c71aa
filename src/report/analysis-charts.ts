import type { ConvergencePoint } from '../estimate/convergence.js';
import type { Waits } from '../estimate/delay/waits.js';
import type { FigureName, Report, SchemeId } from '../estimate/report.js';
import type { ProbeBatch } from '../probes/batch.js';
import { figureValueText } from './figure-text.js';
import type { Chart, Marker, Series } from './html/page.js';

const MAX_POINTS = 20_000;
/** More marks would hide the waits. */
const MOST_MARKED_PERIODS = 8;
const HISTOGRAM_BINS = 80;
/** One from each group of schemes that behave alike. */
const PLOTTED_SCHEMES: SchemeId[] = ['I', 'III', 'IX', 'XI'];

interface Points {
  x: number[];
  y: number[];
}

/** Each loss is drawn at the wait of the probe before it. */
function scatterOf(probes: ProbeBatch, waits: Waits): { received: Points; lost: Points } {
  const [received, lost]: Points[] = [
    { x: [], y: [] },
    { x: [], y: [] },
  ];
  const receivedStride = Math.ceil(waits.length / MAX_POINTS);
  const lostStride = Math.ceil((probes.length - waits.length) / MAX_POINTS);
  for (let i = 0, timed = 0, losses = 0; i < probes.length; i++) {
    const isReceived = waits.index[timed] === i;
    const isDrawn = isReceived
      ? timed++ % receivedStride === 0
      : Number.isNaN(probes.receivedSeconds[i]) && losses++ % lostStride === 0;
    if (!isDrawn) continue;
    const points = isReceived ? received : lost;
    points.x.push(probes.sentSeconds[i] - probes.sentSeconds[0]);
    points.y.push(1e3 * Math.max(waits.waitSeconds[Math.max(timed - 1, 0)], 0));
  }
  return { received, lost };
}

function histogramOf({ sortedSeconds, length, resolutionSeconds: clockSeconds }: Waits): Points {
  const resolutionSeconds = clockSeconds || Number.EPSILON;
  // Bins are whole steps of the clock, or they would beat against it.
  const steps = Math.max(Math.ceil(sortedSeconds[length - 1] / HISTOGRAM_BINS / resolutionSeconds), 1);
  const binOf = (seconds: number): number =>
    Math.floor(Math.max(seconds / resolutionSeconds + 0.5, 0) / steps);
  const y = new Array<number>(binOf(sortedSeconds[length - 1]) + 1).fill(0);
  for (const seconds of sortedSeconds) y[binOf(seconds)] += 100 / length;
  return { x: y.map((_, bin) => 1e3 * (bin + 0.5) * steps * resolutionSeconds), y };
}

/** Wait against time, and the histogram of the waits. */
export function waitCharts(
  { estimate: { bufferSeconds }, diagnosis, periods }: Report,
  probes: ProbeBatch,
  waits: Waits,
): Chart[] {
  const { received, lost } = scatterOf(probes, waits);
  const ceilingOn = (axis: Marker['axis']): Marker[] =>
    bufferSeconds.status !== 'estimated'
      ? []
      : [
          {
            axis,
            value: 1e3 * bufferSeconds.value,
            label: `backlog at overflow: ${figureValueText('bufferSeconds', bufferSeconds)}`,
          },
        ];
  const changes = (periods.length <= MOST_MARKED_PERIODS ? periods.slice(1) : []).map(
    ({ state, startSeconds }): Marker => ({ axis: 'x', value: startSeconds, label: state }),
  );
  const thinning = received.x.length < waits.length ? ' An even sample of the probes is shown.' : '';
  return [
    {
      title: 'Wait against time',
      caption: `A loss is drawn at the wait of the probe before it: overflows line up near the top, and early drops do not.${thinning}`,
      x: { label: 'Time (s)' },
      y: { label: 'Wait (ms)', min: 0 },
      series: [
        { label: 'received', style: 'points', ...received },
        { label: 'lost', style: 'points', color: 'alert', ...lost },
      ],
      markers: [...ceilingOn('y'), ...changes],
    },
    {
      title: 'Distribution of waits',
      caption:
        diagnosis.queue === 'drop-tail' && bufferSeconds.status === 'estimated'
          ? 'The line is the mean backlog at an overflow. A full queue of larger packets holds more, so some waits exceed it.'
          : undefined,
      x: { label: 'Wait (ms)', min: 0 },
      y: { label: 'Probes (%)', min: 0 },
      series: [{ label: 'probes', style: 'bars', ...histogramOf(waits) }],
      markers: ceilingOn('x'),
    },
  ];
}

/** The figures against the number of probes; those that are never known are left out. */
export function convergenceCharts(points: readonly ConvergencePoint[], hasBuffer: boolean): Chart[] {
  const x = points.map(({ probes }) => probes);
  const estimateSeries = (name: FigureName, scale: number): Series[] => {
    const valuesOf = (status: string, field: 'value' | 'low' | 'high'): number[] =>
      points.map(({ estimate }) =>
        estimate[name].status === status ? scale * (estimate[name][field] ?? NaN) : NaN,
      );
    const band = { low: valuesOf('estimated', 'low'), high: valuesOf('estimated', 'high') };
    return [
      { label: 'estimate', x, y: valuesOf('estimated', 'value'), band, color: 0 },
      { label: 'at least', style: 'dashed', x, y: valuesOf('at-least', 'value'), color: 'muted' },
    ];
  };
  const schemeSeries = (field: 'bufferPackets' | 'crossPacketsPerSecond'): Series[] =>
    PLOTTED_SCHEMES.map((id, k) => ({
      label: `scheme ${id}`,
      color: k + 1,
      x,
      y: points.map(({ schemes }) => schemes.find((scheme) => scheme.id === id)?.[field] ?? NaN),
    }));
  const chartOf = (title: string, label: string, series: Series[]): Chart => ({
    title,
    x: { label: 'Probes', log: true },
    y: { label, min: 0 },
    series: series.filter(({ y }) => Array.from(y).some(Number.isFinite)),
  });
  return [
    chartOf('Backlog at overflow', 'ms', hasBuffer ? estimateSeries('bufferSeconds', 1e3) : []),
    chartOf('Cross traffic, carried', 'Mbit/s', estimateSeries('crossCarriedBps', 1e-6)),
    chartOf(
      'Buffer K',
      'Packets',
      hasBuffer ? [...estimateSeries('bufferPackets', 1), ...schemeSeries('bufferPackets')] : [],
    ),
    chartOf('Cross traffic λ, by scheme', 'Packets/s', schemeSeries('crossPacketsPerSecond')),
  ].filter(({ series }) => series.length > 0);
}
