// What the charts draw, and how a history's points become their columns.
import { formatPercent } from '../../common/units.js';
import type { PathHistory, StepFigure, StepPoint } from '../../daemon/history/range.js';
import type { FigureName } from '../../estimate/report.js';
import { FIGURES } from '../../report/figures.js';

/** Which of a step's estimates its point stands for. */
export type Statistic = 'worst' | 'mean';

/** One figure over time. */
export interface Line {
  label: string;
  /** The name of a colour in the stylesheet. */
  color: string;
  format: (value: number) => string;
  figureOf: (point: StepPoint) => StepFigure;
}

/** One chart. */
export interface ChartPlan {
  title: string;
  unit: string;
  /** Turns a figure into `unit`. */
  scale: number;
  heightPx: number;
  lines: Line[];
}

function lineOf(name: FigureName & keyof StepPoint, color: string): Line {
  const { label, format } = FIGURES[name];
  return { label, color, format, figureOf: (point) => point[name] };
}

const LOSS: Line = {
  label: 'Probes lost',
  color: 'series-7',
  format: formatPercent,
  figureOf: ({ lossProbability: value, meanLossProbability: mean }) => ({
    status: 'given',
    value,
    low: null,
    high: null,
    mean,
  }),
};

/** From top to bottom. */
export const CHARTS: ChartPlan[] = [
  {
    title: 'Waits',
    unit: 'ms',
    scale: 1e3,
    heightPx: 180,
    lines: [
      lineOf('bufferSeconds', 'series-0'),
      lineOf('waitP99Seconds', 'series-3'),
      lineOf('waitP50Seconds', 'series-6'),
    ],
  },
  {
    title: 'Traffic',
    unit: 'Mbit/s',
    scale: 1e-6,
    heightPx: 150,
    lines: [
      lineOf('capacityBps', 'muted'),
      lineOf('crossCarriedBps', 'series-1'),
      lineOf('availableBps', 'series-2'),
    ],
  },
  { title: 'Loss', unit: '%', scale: 100, heightPx: 110, lines: [LOSS] },
];

/** A pause this many times the usual one is a silence, which no line should bridge. */
const SILENCE_STEPS = 3;
/** A busy daemon skips some turns. By default it calls a path stale only after this long. */
const SHORTEST_SILENCE_SECONDS = 10;

/** A time in seconds since 1970, and its point; with none, it breaks the lines. */
export interface Sample {
  seconds: number;
  point?: StepPoint;
}

/** The points, with a break in each silence. A sender may be slower than the steps, so its own pace counts too. */
export function samplesOf({ points, stepSeconds }: PathHistory): Sample[] {
  const pauses = points.slice(1).map(({ tickSeconds }, at) => tickSeconds - points[at].tickSeconds);
  const usualSeconds =
    pauses.length < SILENCE_STEPS ? 0 : pauses.toSorted((a, b) => a - b)[pauses.length >> 1];
  const longestSeconds = Math.max(
    SILENCE_STEPS * Math.max(stepSeconds, usualSeconds),
    SHORTEST_SILENCE_SECONDS,
  );
  return points.flatMap((point, at) => {
    const [here, pause] = [{ seconds: point.tickSeconds, point }, pauses[at - 1]];
    return pause > longestSeconds ? [{ seconds: here.seconds - pause / 2 }, here] : [here];
  });
}

/** The parts of a line, in the order of its columns. */
export const STRANDS = ['high', 'low', 'value', 'bound'] as const;

/** A line at one time, in the figure's own unit. A lower bound is apart, lest it pass for the figure. */
export type Reading = Record<(typeof STRANDS)[number], number | null>;

/** The interval is that of the worst estimate, so a mean has none. */
export function readingOf(line: Line, point: StepPoint | undefined, statistic: Statistic): Reading {
  const reading: Reading = { high: null, low: null, value: null, bound: null };
  if (!point) return reading;
  const { status, value, low, high, mean } = line.figureOf(point);
  const strand = status === 'at-least' ? 'bound' : 'value';
  return statistic === 'mean' ? { ...reading, [strand]: mean } : { ...reading, low, high, [strand]: value };
}
