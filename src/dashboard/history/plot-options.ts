// How a chart looks, in uPlot's terms.
import type uPlot from 'uplot';
import type { Spell } from '../../daemon/history/range.js';
import { tickText } from '../time-text.js';
import type { ChartPlan, Line } from './chart-plans.js';
import type { Bounds } from './time-range.js';

const FONT = '12px system-ui, sans-serif';
/** Opacities, as the last two digits of a colour. */
const [BAND_OPACITY, SPELL_OPACITY, ONSET_OPACITY] = ['26', '28', 'a0'];
/** A bar at each spell's start, so that a minute's outage still shows in a year. */
const ONSET_PX = 2;

/** A function, so that a redraw picks up a change of theme. */
const themeColor =
  (name: string, opacity = '') =>
  (): string =>
    getComputedStyle(document.body).getPropertyValue(`--${name}`).trim() + opacity;

/** A value with no neighbour makes no line, and needs a dot. */
function loneIndices({ data }: uPlot, seriesIndex: number): number[] {
  const isDrawn = (at: number): boolean => typeof data[seriesIndex][at] === 'number';
  return Array.from(data[0], (_, at) => at).filter(
    (at) => isDrawn(at) && !isDrawn(at - 1) && !isDrawn(at + 1),
  );
}

/** One series for each of `STRANDS`. A wide interval may leave the chart, so as not to flatten the lines. */
function seriesOf({ color }: Line): uPlot.Series[] {
  const stroke = themeColor(color);
  const edge = (): uPlot.Series => ({ auto: false, stroke: 'transparent', points: { show: false } });
  const dots = (fill: () => string): uPlot.Series.Points => ({
    show: false,
    filter: loneIndices,
    size: 5,
    fill,
  });
  return [
    edge(),
    edge(),
    { stroke, width: 1.5, points: dots(stroke) },
    { stroke, width: 1.25, dash: [5, 4], points: dots(themeColor('surface')) },
  ];
}

/** Shades the times when the path was not up, behind the lines: outages last, so that nothing hides them. */
export function paintSpells(plot: uPlot, spells: Spell[]): void {
  const { ctx, bbox } = plot;
  const placeOf = (seconds: number): number =>
    Math.min(Math.max(plot.valToPos(seconds, 'x', true), bbox.left), bbox.left + bbox.width);
  ctx.save();
  for (const color of ['muted', 'alert']) {
    const [shade, onset] = [new Path2D(), new Path2D()];
    for (const { state, startSeconds, endSeconds } of spells) {
      if ((state === 'stale') !== (color === 'muted')) continue;
      const [left, right] = [placeOf(startSeconds), placeOf(endSeconds ?? Number.MAX_SAFE_INTEGER)];
      if (right === left) continue;
      shade.rect(left, bbox.top, right - left, bbox.height);
      onset.rect(left, bbox.top, ONSET_PX * window.devicePixelRatio, bbox.height);
    }
    ctx.fillStyle = themeColor(color, SPELL_OPACITY)();
    ctx.fill(shade);
    ctx.fillStyle = themeColor(color, ONSET_OPACITY)();
    ctx.fill(onset);
  }
  ctx.restore();
}

/** The options of a chart whose time axis runs between `boundsNow()`. */
export function optionsOf({ lines, heightPx }: ChartPlan, boundsNow: () => Bounds): uPlot.Options {
  const series: uPlot.Series[] = [{}];
  const bands: uPlot.Band[] = [];
  for (const line of lines) {
    bands.push({ series: [series.length, series.length + 1], fill: themeColor(line.color, BAND_OPACITY) });
    series.push(...seriesOf(line));
  }
  const grid = { stroke: themeColor('line'), width: 1 };
  const axis = { font: FONT, stroke: themeColor('muted'), grid, ticks: { show: false } };
  const timeLabels: uPlot.Axis.Values = (_plot, ticks, _axis, _space, stepSeconds) =>
    ticks.map((seconds) => tickText(seconds, stepSeconds));
  return {
    width: 0,
    height: heightPx,
    padding: [10, 26, 0, 0],
    legend: { show: false },
    cursor: {
      y: false,
      points: { show: false },
      sync: { key: 'history' },
      // uPlot's own dragging knows no fingers.
      bind: { mousedown: () => null, dblclick: () => null },
    },
    series,
    bands,
    scales: { x: { range: boundsNow }, y: { range: (_plot, _min, max) => [0, 1.1 * max || 1] } },
    axes: [
      { ...axis, size: 24, space: 72, values: timeLabels },
      { ...axis, size: 50, space: 24 },
    ],
  };
}
