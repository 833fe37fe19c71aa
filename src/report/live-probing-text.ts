import { formatCount, formatNumber, formatRate, formatSeconds } from '../common/units.js';
import type { ProbingStatistics } from '../live/sender/statistics.js';
import { textTable } from './text-table.js';

const REFLECTORS = {
  stateful: 'stateful',
  stateless: 'stateless, so loss on the way out and on the way back are mixed',
  unknown: 'of unknown kind, so loss on the way out and on the way back may be mixed',
};

function lossText({ reflector, lost, repliesLost }: ProbingStatistics): string {
  return reflector === 'stateful'
    ? `${formatCount(lost)} out, ${formatCount(repliesLost)} back`
    : `${formatCount(lost)} out or back`;
}

/** The line that a terminal shows during a run. */
export function probingLine(statistics: ProbingStatistics, waitSeconds: number | null): string {
  const { durationSeconds, sent, timed, spoiled, loadBps } = statistics;
  const progress = `${formatCount(durationSeconds)} s  sent ${formatCount(sent)}`;
  if (timed + spoiled === 0) return `${progress}  waiting for replies`;
  const wait = waitSeconds === null ? '-' : formatSeconds(waitSeconds, 2);
  return `${progress}  lost ${lossText(statistics)}  wait ${wait}  load ${formatRate(loadBps ?? 0)}`;
}

/** How the run itself went, to stand above the estimate. */
export function probingText(statistics: ProbingStatistics): string {
  const { sent, durationSeconds, probesPerSecond, askedProbesPerSecond, loadBps, pacingError } = statistics;
  const rows = [
    statistics.protocol === 'icmp'
      ? ['Echoes', `ICMP, timed by ${statistics.hasKernelTimes ? 'the kernel' : "the system's ping"}`]
      : ['Reflector', REFLECTORS[statistics.reflector]],
  ];
  if (probesPerSecond !== null && loadBps !== null) {
    const spacing = statistics.spacing === 'poisson' ? 'Poisson' : 'periodic';
    const asked = formatNumber(askedProbesPerSecond);
    rows.push(['Rate', `${formatNumber(probesPerSecond)} a second (${asked} asked for), ${spacing}`]);
    const pairs = statistics.pairs > 0 ? ` and close pairs (${formatCount(statistics.pairs)})` : '';
    rows.push(['Load', `${formatRate(loadBps)}, in frames of ${statistics.probeBytes} bytes${pairs}`]);
  }
  if (pacingError) {
    const [median, tail] = [pacingError.p50Seconds, pacingError.p99Seconds].map((s) => formatSeconds(s, 2));
    rows.push(['Pacing error', `median ${median}, 99th percentile ${tail}`]);
  }
  rows.push(['Lost', lossText(statistics)]);
  if (statistics.spoiled > 0)
    rows.push(['Not timed', `${formatCount(statistics.spoiled)}, for a stall at one end`]);
  if (statistics.reordered > 0) rows.push(['Reordered', formatCount(statistics.reordered)]);
  const probes = sent === 1 ? '1 probe' : `${formatCount(sent)} probes`;
  return `Sent ${probes} to ${statistics.target} in ${formatSeconds(durationSeconds)}\n${textTable(rows, '', '  ')}`;
}
