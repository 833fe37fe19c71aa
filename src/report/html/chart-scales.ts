import { formatNumber } from '../../common/units.js';
import type { Axis, Chart } from './page.js';

const MARGIN_SHARE = 0.04;

/** Every value that the axis has to hold. Bars stand on 0, and reach half a step to each side. */
function valuesAlong(chart: Chart, name: 'x' | 'y'): (number | null)[] {
  const markers = (chart.markers ?? []).filter(({ axis }) => axis === name).map(({ value }) => value);
  const drawn = chart.series.flatMap(({ x, y, band, style }) => {
    if (name === 'y') return [y, band?.low ?? [], band?.high ?? [], style === 'bars' ? [0] : []];
    const halfStep = style === 'bars' ? (x[1] - x[0]) / 2 : NaN;
    return [x, [x[0] - halfStep, x[x.length - 1] + halfStep]];
  });
  return [markers, ...drawn].flatMap((values) => Array.from(values));
}

/** The ends of an axis: its stated limits, or else a little beyond what it has to hold. */
export function axisRange(chart: Chart, name: 'x' | 'y'): [number, number] {
  const axis = chart[name];
  const toLinear = axis.log ? Math.log10 : (value: number) => value;
  const fromLinear = axis.log ? (value: number) => 10 ** value : (value: number) => value;
  let [low, high] = [Infinity, -Infinity];
  for (const value of [...valuesAlong(chart, name), axis.min, axis.max]) {
    const place = toLinear(value ?? NaN);
    if (Number.isFinite(place)) [low, high] = [Math.min(low, place), Math.max(high, place)];
  }
  if (low > high) [low, high] = [0, 1];
  if (axis.min !== undefined) low = toLinear(axis.min);
  if (axis.max !== undefined) high = toLinear(axis.max);
  const margin = MARGIN_SHARE * (high - low) || 0.5;
  const startsAtZero = !axis.log && low === 0;
  return [axis.min ?? fromLinear(startsAtZero ? 0 : low - margin), axis.max ?? fromLinear(high + margin)];
}

/** Powers of ten, with 2 and 5 between them where few decades show. */
export function logTicks(min: number, max: number): number[] {
  const decades = Math.log10(max / min);
  const multiples = decades < 0.8 ? [1, 1.5, 2, 3, 4, 5, 7] : decades < 2.5 ? [1, 2, 5] : [1];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(min)); 10 ** power <= max; power += Math.ceil(decades / 7) || 1)
    ticks.push(...multiples.map((multiple) => Number(`${multiple}e${power}`)));
  return ticks.filter((tick) => tick >= min && tick <= max);
}

/** A tick's label, without rounding noise. Very large and very small values get an exponent: 1e7. */
export function tickText(value: number, { log }: Axis): string {
  const size = Math.abs(value);
  const tidy = Number(value.toPrecision(10));
  if (size >= (log ? 1e6 : 1e7) || (size > 0 && size < 1e-4)) return tidy.toExponential().replace('+', '');
  return Number.isInteger(tidy) ? formatNumber(tidy) : String(tidy);
}
