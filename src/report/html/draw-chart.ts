import uPlot from 'uplot';
import { formatNumber } from '../../common/units.js';
import { chartColumns } from './chart-columns.js';
import { axisRange, logTicks, tickText } from './chart-scales.js';
import { PALETTE_SIZE, type Axis, type Chart, type Marker, type Series } from './page.js';

const HEIGHT_PX = 300;
const FONT = '12px system-ui, sans-serif';
const LINEAR = 1;
const LOGARITHMIC = 3;
/** Above so many, the points of a series are drawn small and faint, and a line's are not drawn. */
const FEW_POINTS = 40;
const OPACITY = { band: '2e', bars: 'b0', crowd: '90' };

const themeColor = (name: string): string =>
  getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

/** As #rrggbb, so that an opacity can follow. */
function colorOf({ color }: Series, place: number): string {
  return themeColor(typeof color === 'string' ? color : `series-${(color ?? place) % PALETTE_SIZE}`);
}

const legendValue = (_plot: uPlot, value: number | null): string =>
  value === null ? '' : formatNumber(value, 4);

function seriesOptions(series: Series, color: string): uPlot.Series {
  const isSparse = series.x.length <= FEW_POINTS;
  const shared = { label: series.label, stroke: color, value: legendValue, points: { show: false } };
  switch (series.style ?? 'line') {
    case 'line':
      return { ...shared, width: 2, points: { show: isSparse, size: 5, fill: color } };
    case 'dashed':
      return { ...shared, width: 1.5, dash: [6, 4] };
    case 'bars':
      return { ...shared, width: 0, fill: color + OPACITY.bars, paths: uPlot.paths.bars?.({ size: [0.95] }) };
    case 'points': {
      const isCrowd = !isSparse && series.color !== 'alert';
      const dots = isCrowd
        ? { size: 3, fill: color + OPACITY.crowd }
        : { size: isSparse ? 7 : 5, fill: color };
      return { ...shared, fill: color, paths: () => null, points: { show: true, width: 0, ...dots } };
    }
  }
}

function axisOptions(axis: Axis): uPlot.Axis {
  const lines = { stroke: themeColor('line'), width: 1 };
  return {
    label: axis.label,
    font: FONT,
    labelFont: FONT,
    labelSize: 18,
    stroke: themeColor('muted'),
    grid: lines,
    ticks: { ...lines, size: 4 },
    values: (_plot, ticks) => ticks.map((tick) => tickText(tick, axis)),
    ...(axis.log && {
      splits: (_plot, _axis, min, max) => logTicks(min, max),
      filter: (_plot, ticks) => ticks,
    }),
  };
}

function drawMarker(plot: uPlot, { axis, value, label }: Marker): void {
  const { ctx, bbox } = plot;
  const at = plot.valToPos(value, axis, true);
  const [right, bottom] = [bbox.left + bbox.width, bbox.top + bbox.height];
  if (axis === 'x' ? at < bbox.left || at > right : at < bbox.top || at > bottom) return;
  const gap = 5 * uPlot.pxRatio;
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = themeColor('text');
  ctx.lineWidth = uPlot.pxRatio;
  ctx.setLineDash([gap, gap]);
  ctx.stroke(new Path2D(axis === 'x' ? `M${at} ${bbox.top}V${bottom}` : `M${bbox.left} ${at}H${right}`));

  const isOnRightHalf = axis === 'x' && at > bbox.left + bbox.width / 2;
  const x = axis === 'x' ? at + (isOnRightHalf ? -gap : gap) : bbox.left + gap;
  const y = axis === 'x' ? bbox.top + 3 * gap : at - gap;
  ctx.font = FONT.replace('12', String(12 * uPlot.pxRatio));
  ctx.textAlign = isOnRightHalf ? 'right' : 'left';
  ctx.textBaseline = 'alphabetic';
  // An outline in the background's colour keeps the label readable on top of the data.
  ctx.setLineDash([]);
  ctx.strokeStyle = themeColor('surface');
  ctx.lineWidth = gap;
  ctx.lineJoin = 'round';
  ctx.strokeText(label, x, y);
  ctx.fillText(label, x, y);
  ctx.restore();
}

/** Draws the chart as wide as its container, in the page's present colours. */
export function drawChart(chart: Chart, container: HTMLElement): uPlot {
  const columns = chartColumns(chart);
  const data: uPlot.AlignedData = [columns.x];
  const series: uPlot.Series[] = [{ label: chart.x.label, value: legendValue, class: 'cursor-x' }];
  const bands: uPlot.Band[] = [];
  columns.series.forEach(({ y, band }, place) => {
    const color = colorOf(chart.series[place], place);
    if (band) {
      const edge = { class: 'band-edge', stroke: 'transparent', points: { show: false } };
      bands.push({ series: [series.length, series.length + 1], fill: color + OPACITY.band });
      series.push(edge, { ...edge });
      data.push(band.high, band.low);
    }
    series.push(seriesOptions(chart.series[place], color));
    data.push(y);
  });

  const [xRange, yRange] = [axisRange(chart, 'x'), axisRange(chart, 'y')];
  const showsAll = (min: number | null, max: number | null): boolean =>
    min === null || max === null || (min <= columns.x[0] && max >= columns.x[columns.x.length - 1]);
  const options: uPlot.Options = {
    width: container.clientWidth,
    height: HEIGHT_PX,
    padding: [14, 18, 0, 0],
    series,
    bands,
    legend: { markers: { dash: (_plot, index) => (series[index].dash ? 'dashed' : 'solid') } },
    scales: {
      x: {
        time: false,
        distr: chart.x.log ? LOGARITHMIC : LINEAR,
        // Dragging zooms in, and a double click asks for all the data again.
        range: (_plot, min, max) => (columns.x.length < 2 || showsAll(min, max) ? xRange : [min, max]),
      },
      y: { distr: chart.y.log ? LOGARITHMIC : LINEAR, range: () => yRange },
    },
    axes: [
      { ...axisOptions(chart.x), size: 28 },
      { ...axisOptions(chart.y), size: 56 },
    ],
    hooks: { draw: [(plot) => chart.markers?.forEach((marker) => drawMarker(plot, marker))] },
  };
  return new uPlot(options, data, container);
}
