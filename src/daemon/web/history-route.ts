import { parseSeconds } from '../../common/quantities.js';
import { wallClockSeconds } from '../clock.js';
import { HEADLINE_NAMES } from '../feed/messages.js';
import type { HistoryRange, PathHistory } from '../history/range.js';
import { LIMITS } from '../limits.js';
import { Rejection } from './rejection.js';

/** About one for each pixel of a chart. */
const DEFAULT_POINTS = 1000;
/** The year 5138. A larger number is in milliseconds, as Grafana and JavaScript count. */
const LATEST_SECONDS = 1e11;
const ISO_TIME = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:\d\d))?$/;

function secondsOf(text: string, atSeconds: number): number {
  // A URL turns the plus of a time zone into a space.
  const date = text.replace(/ (?=\d\d:\d\d$)/, '+');
  if (ISO_TIME.test(date)) return Date.parse(date) / 1000;
  if (/^\d+(\.\d+)?(e\+?\d+)?$/.test(text)) return Number(text) / (Number(text) > LATEST_SECONDS ? 1000 : 1);
  if (text === 'now') return atSeconds;
  try {
    return text.startsWith('-') ? atSeconds + parseSeconds(text) : NaN;
  } catch {
    return NaN;
  }
}

/** The range that a URL's query asks for. Throws a 400 that names what is wrong. */
export function rangeOf(query: URLSearchParams): HistoryRange {
  const atSeconds = wallClockSeconds();
  const [fromSeconds, toSeconds] = Object.entries({ from: '0', to: 'now' }).map(([name, usual]) => {
    const text = query.get(name) || usual;
    const seconds = secondsOf(text, atSeconds);
    if (Number.isFinite(seconds)) return seconds;
    throw new Rejection(400, `${name}: "${text}" is not a time such as 1790000000, 2026-01-31T12:00Z or -7d`);
  });
  if (query.get('to') && fromSeconds > toSeconds) throw new Rejection(400, 'from: it is later than "to"');
  const points = Number(query.get('points') || DEFAULT_POINTS);
  if (!Number.isInteger(points) || points < 1)
    throw new Rejection(400, 'points: must be a whole number above 0');
  return { fromSeconds, toSeconds, points: Math.min(points, LIMITS.historyPoints) };
}

const FIGURE_PARTS = ['status', 'value', 'low', 'high', 'mean'] as const;

/** One row for each point. It holds no text of a user's, so a spreadsheet finds no formula in it. */
export function historyCsv({ points }: PathHistory): string {
  const figureTitles = HEADLINE_NAMES.flatMap((name) =>
    FIGURE_PARTS.map((part) => (part === 'value' ? name : `${name}_${part}`)),
  );
  const titles = [
    'time',
    'tickSeconds',
    'estimates',
    'lossProbability',
    'lossProbability_mean',
    ...figureTitles,
  ];
  const rows = points.map((point) => [
    new Date(1000 * point.tickSeconds).toISOString(),
    point.tickSeconds,
    point.estimates,
    point.lossProbability,
    point.meanLossProbability,
    ...HEADLINE_NAMES.flatMap((name) => FIGURE_PARTS.map((part) => point[name][part])),
  ]);
  return [titles, ...rows].map((cells) => `${cells.join(',')}\n`).join('');
}
