import type { Chart, Values } from './page.js';

/** As uPlot reads them: null is a gap in a series, and undefined is an x that belongs to another series. */
type Column = (number | null | undefined)[];

interface ChartColumns {
  x: number[];
  series: { y: Column; band?: { low: Column; high: Column } }[];
}

const canShow = (value: number | null, isLog = false): value is number =>
  value !== null && Number.isFinite(value) && (!isLog || value > 0);

/** Widens each gap to the series' own points on both sides, or the line would run on to another series' x. */
function widenGaps(column: Column): Column {
  for (let row = 1; row < column.length; row++)
    if (column[row] === undefined && column[row - 1] === null) column[row] = null;
  for (let row = column.length - 2; row >= 0; row--)
    if (column[row] === undefined && column[row + 1] === null) column[row] = null;
  return column;
}

/** Lays all the series of a chart along one rising x column. Points of one series that share an x all stay. */
export function chartColumns(chart: Chart): ChartColumns {
  const points = chart.series
    .flatMap(({ x }, series) => Array.from(x, (value, index) => ({ x: value, series, index })))
    .filter((point) => canShow(point.x, chart.x.log))
    .sort((a, b) => a.x - b.x);

  const x: number[] = [];
  const indexAtRow = chart.series.map((): (number | undefined)[] => []);
  for (const point of points) {
    const rows = indexAtRow[point.series];
    if (x.at(-1) !== point.x || rows[x.length - 1] !== undefined) x.push(point.x);
    rows[x.length - 1] = point.index;
  }

  const series = chart.series.map(({ y, band }, place) => {
    const cell = (values: Values, index: number | undefined): Column[number] => {
      if (index === undefined) return undefined;
      return canShow(values[index], chart.y.log) ? values[index] : null;
    };
    const column = (values: Values): Column =>
      widenGaps(x.map((_, row) => cell(values, indexAtRow[place][row])));
    return { y: column(y), band: band && { low: column(band.low), high: column(band.high) } };
  });
  return { x, series };
}
