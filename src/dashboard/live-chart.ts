import uPlot from 'uplot';
import type { HistoryPoint } from '../daemon/feed/messages.js';
import { formatNumber } from '../report/units.js';
import type { ChartPlan } from './charts.js';
import { element } from './dom.js';

const HEIGHT_PX = 190;
const FONT = '12px system-ui, sans-serif';
const BAND_OPACITY = '2e';
const SHORTEST_SPAN_SECONDS = 30;
/** A step this many times the usual one is a silence, which no line should bridge. */
const SILENCE_STEPS = 10;

/** A function, so that a redraw picks up a change of theme. */
const themeColor =
  (name: string, opacity = '') =>
  (): string =>
    getComputedStyle(document.body).getPropertyValue(`--${name}`).trim() + opacity;

const clockTime = (seconds: number): string => new Date(1000 * seconds).toTimeString().slice(0, 8);

/** Undefined stands for a gap. */
function withGaps(points: HistoryPoint[]): { seconds: number; point?: HistoryPoint }[] {
  const steps = points.map(({ tickSeconds }, i) => tickSeconds - (points[i - 1]?.tickSeconds ?? tickSeconds));
  const usualStep = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  return points.flatMap((point, i) => {
    const here = { seconds: point.tickSeconds, point };
    return steps[i] > SILENCE_STEPS * usualStep ? [{ seconds: here.seconds - steps[i] / 2 }, here] : [here];
  });
}

/** From the data, since the bounds that uPlot offers stretch a lone point to days. */
function timeSpanOf({ data: [times] }: uPlot): uPlot.Range.MinMax {
  const lastSeconds = times[times.length - 1] ?? Date.now() / 1000;
  return [Math.min(times[0] ?? Infinity, lastSeconds - SHORTEST_SPAN_SECONDS), lastSeconds];
}

function optionsOf({ lines, unit }: ChartPlan): uPlot.Options {
  const series: uPlot.Series[] = [
    { label: 'at', class: 'cursor-x', value: (_plot, at) => (at ? clockTime(at) : '') },
  ];
  const bands: uPlot.Band[] = [];
  for (const { label, color, band } of lines) {
    if (band) {
      const edge = { class: 'band-edge', stroke: 'transparent', points: { show: false } };
      bands.push({ series: [series.length, series.length + 1], fill: themeColor(color, BAND_OPACITY) });
      series.push(edge, { ...edge });
    }
    series.push({
      label,
      stroke: themeColor(color),
      ...(label ? { width: 2 } : { width: 1.5, dash: [6, 4], class: 'band-edge' }),
      points: { show: (plot) => plot.data[0].length < 3, size: 6, fill: themeColor(color) },
      value: (_plot, value: number | null) => (value === null ? '' : `${formatNumber(value)} ${unit}`),
    });
  }
  const grid = { stroke: themeColor('line'), width: 1 };
  const axis = { font: FONT, stroke: themeColor('muted'), grid, ticks: { show: false } };
  return {
    width: 0,
    height: HEIGHT_PX,
    padding: [10, 26, 0, 0],
    cursor: { drag: { x: false }, points: { show: false } },
    series,
    bands,
    scales: {
      x: { range: timeSpanOf },
      y: { range: (_plot, _min, max) => [0, 1.1 * max || 1] },
    },
    axes: [
      { ...axis, size: 26, space: 62, values: (_plot, ticks) => ticks.map(clockTime) },
      { ...axis, size: 46 },
    ],
  };
}

/** A chart of a path's recent estimates, with their intervals shaded. */
export class LiveChart {
  readonly root: HTMLElement;
  private readonly plot: uPlot;

  constructor(private readonly plan: ChartPlan) {
    const container = element('div', 'chart');
    const caption = element('figcaption', '', element('h3', '', `${plan.title} (${plan.unit})`));
    this.root = element('figure', '', caption, container);
    this.plot = new uPlot(optionsOf(plan), this.columnsOf([]), container);
    new ResizeObserver(() => {
      if (container.clientWidth !== this.plot.width)
        this.plot.setSize({ width: container.clientWidth, height: HEIGHT_PX });
    }).observe(container);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.plot.redraw());
  }

  show(points: HistoryPoint[]): void {
    this.plot.setData(this.columnsOf(points));
  }

  private columnsOf(points: HistoryPoint[]): uPlot.AlignedData {
    const rows = withGaps(points);
    const readings = this.plan.lines.flatMap(({ value, band }) =>
      band ? [band.high, band.low, value] : [value],
    );
    const scaled = (value: number | null): number | null => value && value * this.plan.scale;
    return [
      rows.map(({ seconds }) => seconds),
      ...readings.map((read) => rows.map(({ point }) => (point ? scaled(read(point)) : null))),
    ];
  }
}
