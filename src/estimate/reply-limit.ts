// Hosts and routers limit how many ICMP echoes they answer. Those losses say nothing of a queue.
import type { Warning } from '../common/warning.js';
import { quantileOf, sortedCopy } from '../numerics/order.js';
import { isLost, isTimed, sliceBatch, type ProbeBatch } from '../probes/batch.js';
import type { ProbeFlow } from '../probes/flow.js';
import { limiterRateOf } from './limiter-fit.js';
import { probesWhere } from './probes-where.js';

/** A limit on replies, and the warning that tells of it. */
export interface ReplyLimit {
  repliesPerSecond: number;
  warning: Warning;
}

const FEWEST_LOSSES = 10;
// A limiter is at work all the time, so a stretch shows it as well as the whole trace does.
const MOST_PROBES = 1500;
const FEWEST_UNQUEUED_PROBES = 10;
// Smaller changes of delay are the hosts' own, and no queue.
const SMALLEST_QUEUE_SECONDS = 0.001;

/** Around the middle loss, and within the first and the last: a load that starts would pass for a deep bucket running out. */
function stretchOf(probes: ProbeBatch, losses: number[]): ProbeBatch {
  const middle = losses[losses.length >> 1];
  const end = Math.min(
    Math.max(middle + MOST_PROBES / 2, losses[0] + MOST_PROBES),
    losses[losses.length - 1] + 1,
  );
  return sliceBatch(probes, Math.max(end - MOST_PROBES, losses[0]), end);
}

/** The mean change from one gap between these times to the next. */
function unevennessOf(times: Float64Array): number {
  let total = 0;
  for (let i = 2; i < times.length; i++) total += Math.abs(times[i] - 2 * times[i - 1] + times[i - 2]);
  return total / times.length;
}

/** A queue that the probes fill by themselves admits them as a limiter does, but it also evens out their gaps. */
function arePacedByALink(timed: ProbeBatch): boolean {
  return unevennessOf(timed.receivedSeconds) < 0.5 * unevennessOf(timed.sentSeconds);
}

/** Even probes can beat against even traffic and overflow in a pattern. A limiter drops them at an empty queue too. */
function areLostOnlyWhenQueued({ length, sentSeconds, receivedSeconds }: ProbeBatch): boolean {
  const delays = sortedCopy(receivedSeconds.map((received, i) => received - sentSeconds[i]).filter(isTimed));
  const rangeSeconds = quantileOf(delays, 0.9) - delays[0];
  if (!(rangeSeconds > SMALLEST_QUEUE_SECONDS)) return false;
  const [low, high] = [0, 1].map(() => ({ probes: 0, followedByLoss: 0 }));
  for (let i = 0; i + 1 < length; i++) {
    if (!isTimed(receivedSeconds[i])) continue;
    const half = receivedSeconds[i] - sentSeconds[i] < delays[0] + rangeSeconds / 2 ? low : high;
    half.probes++;
    if (isLost(receivedSeconds[i + 1])) half.followedByLoss++;
  }
  const lowProbesDue = (low.probes * high.followedByLoss) / high.probes;
  return low.probes >= FEWEST_UNQUEUED_PROBES && lowProbesDue >= 3 && low.followedByLoss < lowProbesDue / 4;
}

/**
 * The limit that explains a flow's losses, or null. Only round trips of light probes, in sending order, are tested.
 * Example: of echoes at 20 a second, exactly every fourth is answered: a limit of 5 a second.
 */
export function replyLimitOf({ probes, traits }: ProbeFlow): ReplyLimit | null {
  if (traits.delay !== 'round-trip' || traits.load || traits.lossOrder === 'unknown') return null;
  const losses: number[] = [];
  for (let i = 0; i < probes.length; i++) if (isLost(probes.receivedSeconds[i])) losses.push(i);
  if (losses.length < FEWEST_LOSSES) return null;

  const stretch = stretchOf(probes, losses);
  const repliesPerSecond = limiterRateOf(stretch);
  if (repliesPerSecond === null) return null;
  const timed = probesWhere(stretch, (i) => isTimed(stretch.receivedSeconds[i]));
  // Uneven probes cannot fall in step with other traffic.
  const meanGapSeconds = (stretch.sentSeconds[stretch.length - 1] - stretch.sentSeconds[0]) / stretch.length;
  const isEven = unevennessOf(stretch.sentSeconds) < 0.5 * meanGapSeconds;
  if (arePacedByALink(timed) || (isEven && areLostOnlyWhenQueued(probes))) return null;

  const limit =
    traits.sendTimes === 'nominal'
      ? `${Math.round((100 * timed.length) / stretch.length)} % of the echoes, in a regular pattern`
      : `about ${Number(repliesPerSecond.toPrecision(2))} echoes a second`;
  const message =
    `The host, or a router on the way, answers only ${limit}. That is ICMP rate limiting, not an overflow, so ` +
    'the losses say nothing of the buffer. Probe more slowly than that, or choose another host.';
  return { repliesPerSecond, warning: { code: 'icmp-rate-limited', message } };
}

/** The flow as if only the probes that arrived had been sent. */
export function withoutLosses(flow: ProbeFlow): ProbeFlow {
  const { probes } = flow;
  return { ...flow, probes: probesWhere(probes, (i) => !isLost(probes.receivedSeconds[i])) };
}
