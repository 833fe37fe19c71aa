import type { Waits } from '../estimate/delay/waits.js';
import type { Report } from '../estimate/report.js';
import type { ProbeBatch } from '../probes/batch.js';
import type { ProbeFlow } from '../probes/flow.js';
import { waitCharts } from './analysis-charts.js';
import { figureValueText } from './figure-text.js';
import type { Chart, Series } from './html/page.js';

const RATE_BIN_SECONDS = 0.05;
/** A bin holds at least about this many packets, or counting whole ones would make the line jump. */
const PACKETS_A_BIN = 20;

/** The smallest receive time less send time: the empty path's delay, with the offset between the clocks. */
function leastDelayOf({ length, sentSeconds, receivedSeconds }: ProbeBatch): number {
  let least = Infinity;
  for (let i = 0; i < length; i++)
    if (receivedSeconds[i] - sentSeconds[i] < least) least = receivedSeconds[i] - sentSeconds[i];
  return least;
}

function companionSeries(companion: ProbeBatch, startSeconds: number): Series {
  const least = leastDelayOf(companion);
  return {
    label: 'thin flow beside it',
    style: 'points',
    color: 2,
    x: companion.sentSeconds.map((sent) => sent - startSeconds),
    y: companion.receivedSeconds.map((received, i) => 1e3 * (received - companion.sentSeconds[i] - least)),
  };
}

/** Arrivals are moved back by the empty path's delay, so that both lines share the sender's clock. */
function rateChart({ estimate: { capacityBps } }: Report, probes: ProbeBatch): Chart {
  const { length, sentSeconds, receivedSeconds, bytes } = probes;
  const [startSeconds, least] = [sentSeconds[0], leastDelayOf(probes)];
  const binSeconds = Math.max(
    RATE_BIN_SECONDS,
    (PACKETS_A_BIN * (sentSeconds[length - 1] - startSeconds)) / length,
  );
  const [sent, arrived]: number[][] = [[], []];
  const count = (bins: number[], seconds: number, i: number): void => {
    const bin = Math.max(Math.floor((seconds - startSeconds) / binSeconds), 0);
    while (bins.length <= bin) bins.push(0);
    bins[bin] += (8e-6 * bytes[i]) / binSeconds;
  };
  let waitSeconds = 0;
  for (let i = 0; i < length; i++) {
    count(sent, sentSeconds[i], i);
    if (Number.isNaN(receivedSeconds[i])) continue;
    // A packet without a time is taken to have waited as long as the one before it.
    if (Number.isFinite(receivedSeconds[i])) waitSeconds = receivedSeconds[i] - sentSeconds[i] - least;
    count(arrived, sentSeconds[i] + waitSeconds, i);
  }
  const seriesOf = (label: string, y: number[]): Series => ({
    label,
    x: y.map((_, bin) => (bin + 0.5) * binSeconds),
    y,
  });
  const label = `capacity: ${figureValueText('capacityBps', capacityBps)}`;
  return {
    title: 'Rate against time',
    caption: 'What was sent above the capacity waited in the queue, or was dropped.',
    x: { label: 'Time (s)' },
    y: { label: 'Rate (Mbit/s)', min: 0 },
    series: [
      { ...seriesOf('sent', sent), color: 1 },
      { ...seriesOf('delivered', arrived), color: 0 },
    ],
    markers: capacityBps.value === null ? [] : [{ axis: 'y', value: capacityBps.value / 1e6, label }],
  };
}

/** The waits of one direction, with the companion's beside them; and, of a load of our own, its rate. */
export function checkCharts(report: Report, { probes, companion, traits }: ProbeFlow, waits: Waits): Chart[] {
  const [waitChart] = waitCharts(report, probes, waits);
  if (companion) waitChart.series.push(companionSeries(companion, probes.sentSeconds[0]));
  if (!traits.load) return [waitChart];
  // The companion starts before the load and ends after it, and both charts are to span the same time.
  const [min, max] = [0, -1].map((end) => (companion?.sentSeconds.at(end) ?? NaN) - probes.sentSeconds[0]);
  const x = { ...waitChart.x, ...(min < max && { min, max }) };
  return [waitChart, rateChart(report, probes)].map((chart) => ({ ...chart, x }));
}
