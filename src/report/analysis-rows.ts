// The tables of a report, as rows of text.
import { formatCount, formatNumber, formatPercent, formatSeconds } from '../common/units.js';
import type { Moments, Period, Report } from '../estimate/report.js';
import { figureValueText, MOMENT_LABELS, SCHEME_LABELS, schemeStatusText } from './figure-text.js';

/** "6,000 probes of 142 B in 30.0 s, 20 lost (0.333 %)". */
export function probesSentence({ flow, input }: Report): string {
  const size = input.probeBytes ? ` of ${formatCount(input.probeBytes)} B` : '';
  const pace =
    input.probesPerSecond && input.sendTimes !== 'nominal'
      ? ` in ${formatSeconds(input.durationSeconds)}`
      : '';
  const counts = [
    `${formatCount(flow.lost)} lost (${formatPercent(flow.lost / (flow.sent - flow.inFlight || 1))})`,
    flow.inFlight > 0 && `${formatCount(flow.inFlight)} still in flight`,
    flow.duplicates > 0 && `${formatCount(flow.duplicates)} duplicated`,
  ];
  const noun = input.load === 'tcp' ? 'segment' : 'probe';
  return `${formatCount(flow.sent)} ${noun}${flow.sent === 1 ? '' : 's'}${size}${pace}, ${counts.filter(Boolean).join(', ')}`;
}

/** Symbol, meaning and value. */
export function momentRows(moments: Moments): string[][] {
  return Object.entries(MOMENT_LABELS).map(([name, { symbol, label, format }]) => {
    const value = moments[name as keyof Moments];
    return [symbol, label, value === null ? 'undefined' : format(value)];
  });
}

/** The header of `schemeRows`. */
export const SCHEME_HEADINGS = ['Scheme', 'Moments', 'K, packets', 'λ, packets/s', ''];

/** One row for each of the schemes I to XI. */
export function schemeRows({ schemes }: Report): string[][] {
  return schemes.map(({ id, status, bufferPackets, crossPacketsPerSecond }) => [
    id,
    SCHEME_LABELS[id],
    bufferPackets === null ? '-' : id === 'XI' ? formatCount(bufferPackets) : bufferPackets.toFixed(2),
    crossPacketsPerSecond === null ? '-' : formatNumber(crossPacketsPerSecond, 4),
    schemeStatusText(status),
  ]);
}

/** The periods with their header, or no rows if there is just one. Of many, the longest are kept, and idle ones last. */
export function periodRows({ periods }: Report, most: number): string[][] {
  if (periods.length < 2) return [];
  const lengthOf = ({ startSeconds, endSeconds }: Period): number => endSeconds - startSeconds;
  const isIdle = ({ state }: Period): number => Number(state === 'idle');
  const longest = new Set(
    periods.toSorted((a, b) => isIdle(a) - isIdle(b) || lengthOf(b) - lengthOf(a)).slice(0, most),
  );
  const rows = periods
    .filter((period) => longest.has(period))
    .map(({ state, startSeconds, endSeconds, sent, lost, waitP50Seconds, crossCarriedBps }) => [
      state,
      `${startSeconds.toFixed(1)} s`,
      `${endSeconds.toFixed(1)} s`,
      formatPercent(lost / (sent || 1), 2),
      state === 'outage' ? '-' : figureValueText('waitP50Seconds', waitP50Seconds),
      state === 'outage' ? '-' : figureValueText('crossCarriedBps', crossCarriedBps),
    ]);
  const title = periods.length > most ? `Periods, ${most} of ${formatCount(periods.length)}` : 'Periods';
  return [[title, 'From', 'To', 'Lost', 'Wait, median', 'Cross traffic'], ...rows];
}
