import { expect, test } from 'vitest';
import { chartColumns } from '../../../src/report/html/chart-columns.js';
import { axisRange, logTicks, tickText } from '../../../src/report/html/chart-scales.js';
import type { Chart, Series } from '../../../src/report/html/page.js';

const chartOf = (series: Omit<Series, 'label'>[], rest: Partial<Chart> = {}): Chart => ({
  title: '',
  x: { label: '' },
  y: { label: '' },
  series: series.map((one) => ({ label: '', ...one })),
  ...rest,
});

test('series with their own x share one rising column, and lose no point', () => {
  const columns = chartColumns(
    chartOf([
      { x: [3, 1, 1], y: [30, 10, 11] },
      { x: [2, 3], y: [20, 31] },
    ]),
  );
  expect(columns.x).toEqual([1, 1, 2, 3]);
  expect(columns.series.map(({ y }) => y)).toEqual([
    [10, 11, undefined, 30],
    [undefined, undefined, 20, 31],
  ]);
});

test('what a log axis cannot show is a gap, from one good point to the next', () => {
  const series = [
    { x: [1, 3, 5], y: [1, 0, 2] },
    { x: [2, 4], y: [1, 1] },
  ];
  const columns = chartColumns(chartOf(series, { y: { label: '', log: true } }));
  expect(columns.series[0].y).toEqual([1, null, null, null, 2]);
});

test('an axis holds the markers and whole bars, which stand on 0', () => {
  const markers = [{ axis: 'x', value: 20, label: '' }] as const;
  const chart = chartOf([{ style: 'bars', x: [5, 7], y: [40, 50] }], { markers: [...markers] });
  const [left, right] = axisRange(chart, 'x');
  expect(left).toBeLessThan(4);
  expect(right).toBeGreaterThan(20);
  expect(axisRange(chart, 'y')[0]).toBe(0);
});

test('stated limits win over the data', () => {
  const chart = chartOf([{ x: [1, 2], y: [-50, 500] }], { y: { label: '', min: 0, max: 100 } });
  expect(axisRange(chart, 'y')).toEqual([0, 100]);
});

test('log ticks thin out as the range widens', () => {
  expect(logTicks(0.9, 60)).toEqual([1, 2, 5, 10, 20, 50]);
  expect(logTicks(0.009, 200)).toEqual([0.01, 0.1, 1, 10, 100]);
});

test('ticks read plainly', () => {
  const texts = [0.1 + 0.2, -1500, 2e-6, 1e9].map((value) => tickText(value, { label: '' }));
  expect(texts).toEqual(['0.3', '-1,500', '2e-6', '1e9']);
});
