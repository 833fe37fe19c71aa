import type { HistoryPoint } from '../daemon/feed/messages.js';

type Reading = (point: HistoryPoint) => number | null;
type FigureName = Exclude<keyof HistoryPoint, 'tickSeconds' | 'lossProbability'>;

export interface Line {
  /** A line without one is dashed, and left out of the legend. */
  label?: string;
  /** The name of a colour in the stylesheet. */
  color: string;
  value: Reading;
  band?: { low: Reading; high: Reading };
}

export interface ChartPlan {
  title: string;
  unit: string;
  /** Turns a reading into `unit`. */
  scale: number;
  lines: Line[];
}

/** A lower bound gets a line of its own: on the same one, it would pass for the figure. */
function figureLines(name: FigureName, label: string, color: string): Line[] {
  const isBound = (point: HistoryPoint): boolean => point[name].status === 'at-least';
  const part =
    (key: 'value' | 'low' | 'high'): Reading =>
    (point) =>
      isBound(point) ? null : point[name][key];
  return [
    { label, color, value: part('value'), band: { low: part('low'), high: part('high') } },
    { color, value: (point) => (isBound(point) ? point[name].value : null) },
  ];
}

export const CHARTS: ChartPlan[] = [
  {
    title: 'Buffer and waits',
    unit: 'ms',
    scale: 1e3,
    lines: [
      ...figureLines('bufferSeconds', 'buffer', 'series-0'),
      ...figureLines('waitP99Seconds', '99 % wait', 'series-3'),
      ...figureLines('waitP50Seconds', 'median', 'series-6'),
    ],
  },
  {
    title: 'Traffic',
    unit: 'Mbit/s',
    scale: 1e-6,
    lines: [
      ...figureLines('capacityBps', 'capacity', 'muted'),
      ...figureLines('crossCarriedBps', 'cross', 'series-1'),
      ...figureLines('availableBps', 'available', 'series-2'),
    ],
  },
  {
    title: 'Loss',
    unit: '%',
    scale: 100,
    lines: [{ label: 'probes lost', color: 'alert', value: ({ lossProbability }) => lossProbability }],
  },
];
