// The words for figures and schemes, shared by the terminal, the pages and the dashboard.
import { formatPercent, formatSeconds } from '../common/units.js';
import type { FigureFields, FigureName, Moments, SchemeId, SchemeStatus } from '../estimate/report.js';
import { FIGURES } from './figures.js';

/** "28.6 ms", "at least 7.7 ms" or "unknown". */
export function figureValueText(name: FigureName, { status, value }: FigureFields): string {
  if (value === null) return 'unknown';
  return `${status === 'at-least' ? 'at least ' : ''}${FIGURES[name].format(value)}`;
}

/** "28.0 to 29.1 ms", "given", or nothing. */
export function figureRangeText(name: FigureName, { status, low, high }: FigureFields): string {
  if (low === null || high === null) return status === 'given' ? 'given' : '';
  const [from, to] = [low, high].map((bound) => FIGURES[name].format(bound));
  const [number, unit] = from.split(' ');
  return from === to ? to : `${to.endsWith(` ${unit}`) || low === 0 ? number : from} to ${to}`;
}

/** Each of the paper's moments: its symbol there, its name in words, and how its value is written. */
export const MOMENT_LABELS: Record<
  keyof Moments,
  { symbol: string; label: string; format: (value: number) => string }
> = {
  lossProbability: { symbol: 'P_L', label: 'loss', format: (share) => formatPercent(share, 4) },
  utilization: { symbol: 'U', label: 'utilization', format: (share) => formatPercent(share, 4) },
  responseSeconds: { symbol: 'R', label: 'response time', format: (seconds) => formatSeconds(seconds, 4) },
  conditionalLoss: { symbol: 'q_L', label: 'loss after a loss', format: (share) => formatPercent(share, 4) },
  conditionalNonLoss: {
    symbol: 'q_N',
    label: 'success after a success',
    format: (share) => formatPercent(share, 4),
  },
};

/** The pair of moments that each scheme solves, in the paper's symbols. */
export const SCHEME_LABELS: Record<SchemeId, string> = {
  I: 'P_L, U',
  II: 'P_L, R',
  III: 'P_L, q_L',
  IV: 'P_L, q_N',
  V: 'U, R',
  VI: 'U, q_L',
  VII: 'U, q_N',
  VIII: 'R, q_L',
  IX: 'R, q_N',
  X: 'q_L, q_N',
  XI: 'P_L, U (M/D/1/K)',
};

/** A status as words for a table's cell; empty for `ok`. */
export const schemeStatusText = (status: SchemeStatus): string =>
  status === 'ok' ? '' : status.replace('-', ' ').replace('poisson', 'Poisson');
