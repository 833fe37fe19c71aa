// The tables of a report, as rows of text.
import type { Moments, Report } from '../estimate/report.js';
import { MOMENT_LABELS, SCHEME_LABELS, schemeStatusText } from './figure-text.js';
import { formatCount, formatNumber, formatPercent, formatSeconds } from './units.js';

export function probesSentence({ flow, input, moments }: Report): string {
  const size = input.probeBytes ? ` of ${formatCount(input.probeBytes)} B` : '';
  const pace =
    input.probesPerSecond && input.sendTimes !== 'nominal'
      ? ` in ${formatSeconds(input.durationSeconds)}`
      : '';
  const counts = [
    `${formatCount(flow.lost)} lost (${formatPercent(moments.lossProbability ?? 0)})`,
    flow.inFlight > 0 && `${formatCount(flow.inFlight)} still in flight`,
    flow.duplicates > 0 && `${formatCount(flow.duplicates)} duplicated`,
  ];
  return `${formatCount(flow.sent)} ${flow.sent === 1 ? 'probe' : 'probes'}${size}${pace}, ${counts.filter(Boolean).join(', ')}`;
}

export function momentRows(moments: Moments): string[][] {
  return Object.entries(MOMENT_LABELS).map(([name, { symbol, label, format }]) => {
    const value = moments[name as keyof Moments];
    return [symbol, label, value === null ? 'undefined' : format(value)];
  });
}

export const SCHEME_HEADINGS = ['Scheme', 'Moments', 'K, packets', 'λ, packets/s', ''];

export function schemeRows({ schemes }: Report): string[][] {
  return schemes.map(({ id, status, bufferPackets, crossPacketsPerSecond }) => [
    id,
    SCHEME_LABELS[id],
    bufferPackets === null ? '-' : id === 'XI' ? formatCount(bufferPackets) : bufferPackets.toFixed(2),
    crossPacketsPerSecond === null ? '-' : formatNumber(crossPacketsPerSecond, 4),
    schemeStatusText(status),
  ]);
}
