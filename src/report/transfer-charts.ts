import { isLost, isTimed, type ProbeBatch } from '../probes/batch.js';
import type { ProbeFlow } from '../probes/flow.js';
import type { Chart, Marker, Series } from './html/page.js';

/** Beyond this, a chart keeps the lowest and the highest point of each slice of time. */
const MOST_POINTS = 12_000;
const MOST_RATE_STEPS = 300;
/** With fewer segments in a step, the rate would jump by whole segments. */
const LEAST_PROBES_PER_STEP = 25;

interface Points {
  x: number[];
  y: number[];
}

function thinned({ x, y }: Points): Points {
  if (x.length <= MOST_POINTS) return { x, y };
  const stride = Math.ceil((2 * x.length) / MOST_POINTS);
  const kept: number[] = [];
  for (let start = 0; start < x.length; start += stride) {
    let [low, high] = [start, start];
    for (let i = start; i < Math.min(start + stride, x.length); i++) {
      if (y[i] < y[low]) low = i;
      if (y[i] > y[high]) high = i;
    }
    kept.push(low, high);
  }
  return { x: kept.map((i) => x[i]), y: kept.map((i) => y[i]) };
}

function leastDelaySeconds({ length, sentSeconds, receivedSeconds }: ProbeBatch): number {
  let least = Infinity;
  for (let i = 0; i < length; i++) {
    if (isTimed(receivedSeconds[i])) least = Math.min(least, receivedSeconds[i] - sentSeconds[i]);
  }
  return least;
}

/** An untimed segment arrived no later than the next timed one, and most often with it. */
function deliveryTimes(
  { length, sentSeconds, receivedSeconds }: ProbeBatch,
  leastSeconds: number,
): Float64Array {
  const times = new Float64Array(length);
  let waitSeconds = 0;
  for (let i = length - 1; i >= 0; i--) {
    if (isTimed(receivedSeconds[i])) waitSeconds = receivedSeconds[i] - sentSeconds[i] - leastSeconds;
    times[i] = sentSeconds[i] + waitSeconds - sentSeconds[0];
  }
  return times;
}

function rateChart({ probes, traits }: ProbeFlow, leastSeconds: number, capacityBps: number | null): Chart {
  const { length, sentSeconds, receivedSeconds, bytes } = probes;
  const delivered = deliveryTimes(probes, leastSeconds);
  const spanSeconds = delivered.reduce((a, b) => Math.max(a, b), 0) || 1;
  // A window is sent in a burst once a round trip, and a shorter step would show the bursts.
  const roundTrips =
    traits.delay === 'round-trip' && isTimed(leastSeconds) ? spanSeconds / (2 * leastSeconds) : Infinity;
  const steps = Math.max(
    Math.floor(Math.min(MOST_RATE_STEPS, length / LEAST_PROBES_PER_STEP, Math.abs(roundTrips))),
    2,
  );
  const stepSeconds = spanSeconds / steps;
  const [deliveredMbps, lostMbps] = [0, 0].map(() => new Array<number>(steps).fill(0));
  for (let i = 0; i < length; i++) {
    const [rates, seconds] = isLost(receivedSeconds[i])
      ? [lostMbps, sentSeconds[i] - sentSeconds[0]]
      : [deliveredMbps, delivered[i]];
    rates[Math.min(Math.floor(seconds / stepSeconds), steps - 1)] += (8e-6 * bytes[i]) / stepSeconds;
  }
  const x = lostMbps.map((_, step) => (step + 0.5) * stepSeconds);
  const markers: Marker[] =
    capacityBps === null ? [] : [{ axis: 'y', value: capacityBps / 1e6, label: 'capacity' }];
  return {
    title: 'Rate against time',
    caption: `Whole frames, in steps of ${Number(stepSeconds.toPrecision(2))} s. A flat top is the link's rate, or this transfer's share of it.`,
    x: { label: 'Time (s)', min: 0, max: spanSeconds },
    y: { label: 'Rate (Mbit/s)', min: 0 },
    series: [
      { label: 'delivered', x, y: deliveredMbps },
      { label: 'lost', style: 'bars', color: 'alert', x, y: lostMbps },
    ],
    markers,
  };
}

function delayChart({ probes, traits, transfer }: ProbeFlow, leastSeconds: number, time: Chart['x']): Chart {
  const { length, sentSeconds, receivedSeconds } = probes;
  const isRoundTrip = traits.delay === 'round-trip';
  const floorSeconds = isRoundTrip ? 0 : leastSeconds;
  const markedSeconds = transfer?.markedSentSeconds ?? [];
  const [timed, lost, marked] = [0, 0, 0].map((): Points => ({ x: [], y: [] }));
  let delaySeconds = leastSeconds;
  const draw = (points: Points, index: number): void => {
    points.x.push(sentSeconds[index] - sentSeconds[0]);
    points.y.push(1e3 * (delaySeconds - floorSeconds));
  };
  for (let i = 0; i < length; i++) {
    if (isTimed(receivedSeconds[i])) {
      delaySeconds = receivedSeconds[i] - sentSeconds[i];
      draw(timed, i);
    } else if (isLost(receivedSeconds[i])) draw(lost, i);
    while (markedSeconds[marked.x.length] <= sentSeconds[i]) draw(marked, i);
  }
  const name = isRoundTrip ? 'Round trip' : 'One-way delay above the least';
  const series: Series[] = [
    { label: 'delivered', style: 'points', ...thinned(timed) },
    { label: 'lost', style: 'points', color: 'alert', ...thinned(lost) },
    { label: 'marked by ECN', style: 'points', ...thinned(marked) },
  ];
  return {
    title: `${isRoundTrip ? name : 'Delay'} against time`,
    caption:
      'A loss is drawn at the delay of the segment before it. Losses along a ceiling are a full buffer; along the floor, a policer or a lossy link.',
    x: time,
    y: { label: `${name} (ms)`, min: 0 },
    series: series.filter(({ x }) => x.length > 0),
  };
}

/** Rate and delay against time, with the losses, for a flow that is itself the load. Its probes are in sending order. */
export function transferCharts(flow: ProbeFlow, capacityBps: number | null): Chart[] {
  if (flow.probes.length === 0) return [];
  const leastSeconds = leastDelaySeconds(flow.probes);
  const rate = rateChart(flow, leastSeconds, capacityBps);
  return isTimed(leastSeconds) ? [rate, delayChart(flow, leastSeconds, rate.x)] : [rate];
}
