// The waits of a flow that is itself the load. Its queue is seldom empty, so its floor is its least delay.
import { quantileOf, sortedCopy, sortedSample } from '../../numerics/order.js';
import { isTimed, type ProbeBatch } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { Waits } from '../delay/waits.js';
import type { AnalyzeOptions, BaseDelay } from '../report.js';
import { HOST_NOISE_SECONDS } from './levels.js';

/** Two quartz clocks, each within 100 ppm. A floor that slopes more is a queue's. */
const MOST_DRIFT = 200e-6;
/** A path that was silent for longer may have been rerouted unseen. */
const MEMORY_SECONDS = 300;

/** No host's timestamps mean anything below this. */
const FINEST_SECONDS = 1e-6;

/** Why waits are only lower bounds, and what to do. */
export const NO_FLOOR_ADVICE =
  'The queue was never seen empty. Begin the trace before the load, or give --base-delay.';

/** Whether the trace shows the load's beginning: a handshake, or a count from 0 or 1. */
export function startsIdle({ traits, transfer, probes }: ProbeFlow): boolean {
  return traits.load === 'tcp' ? Boolean(transfer?.handshakeSeconds) : probes.seq[0] <= 1;
}

const delayOf = ({ sentSeconds, receivedSeconds, receiverOffsetSeconds }: ProbeBatch, i: number): number =>
  receivedSeconds[i] - sentSeconds[i] + receiverOffsetSeconds;

/** The least delay of the timed packets of at least `leastBytes`, in seconds; Infinity if there is none. */
export function leastDelayOf(probes: ProbeBatch, leastBytes = 0, drift = 0): number {
  let least = Infinity;
  for (let i = 0; i < probes.length; i++) {
    const delay = delayOf(probes, i) - drift * probes.sentSeconds[i];
    if (delay < least && probes.bytes[i] >= leastBytes) least = delay;
  }
  return least;
}

/** The slope between the least delays of the first and the last third; 0 unless clocks could have made it. */
function driftOf(probes: ProbeBatch, index: Uint32Array): number {
  const lowest = (part: Uint32Array): number =>
    part.reduce((best, i) => (delayOf(probes, i) < delayOf(probes, best) ? i : best));
  const third = Math.ceil(index.length / 3);
  const [early, late] = [lowest(index.subarray(0, third)), lowest(index.subarray(-third))];
  const seconds = probes.sentSeconds[late] - probes.sentSeconds[early];
  const drift = (delayOf(probes, late) - delayOf(probes, early)) / seconds;
  return seconds * MOST_DRIFT > HOST_NOISE_SECONDS && Math.abs(drift) <= MOST_DRIFT ? drift : 0;
}

function baseOf(
  { probes, traits }: ProbeFlow,
  { baseDelaySeconds, rememberedBase: memory }: AnalyzeOptions,
  seen: BaseDelay,
): BaseDelay {
  if (baseDelaySeconds !== undefined)
    return { ...seen, delaySeconds: Math.min(baseDelaySeconds, seen.delaySeconds), source: 'given' };
  if (!memory || traits.clocks === 'separate' || memory.delaySeconds >= seen.delaySeconds) return seen;
  const ageSeconds = memory.ageSeconds + seen.atSeconds - memory.atSeconds;
  if (ageSeconds > MEMORY_SECONDS + probes.sentSeconds[probes.length - 1] - probes.sentSeconds[0])
    return seen;
  const source = memory.source === 'smallest-delay' ? memory.source : 'remembered';
  return { ...seen, delaySeconds: memory.delaySeconds, ageSeconds, source };
}

/** The waits of a flow that is marked as the load, above the least delay of a full packet; null if none has a delay. */
export function loadWaitsOf(flow: ProbeFlow, options: AnalyzeOptions): Waits | null {
  const { probes, traits } = flow;
  const all = new Uint32Array(probes.length);
  let length = 0;
  for (let i = 0; i < probes.length; i++) if (isTimed(probes.receivedSeconds[i])) all[length++] = i;
  if (length === 0) return null;

  const index = all.subarray(0, length);
  const bytes = index.map((i) => probes.bytes[i]);
  const typicalBytes = quantileOf(sortedSample(bytes), 0.5);
  const drift = traits.clocks === 'separate' ? driftOf(probes, index) : 0;
  const lastSeconds = probes.sentSeconds[probes.length - 1];

  const base = baseOf(flow, options, {
    delaySeconds: leastDelayOf(probes, typicalBytes, drift) + drift * lastSeconds,
    atSeconds: probes.originSeconds + lastSeconds,
    driftPpm: 1e6 * drift,
    ageSeconds: 0,
    source: startsIdle(flow) ? 'empty-queue' : 'smallest-delay',
  });

  const sentSeconds = new Float64Array(length);
  const waitSeconds = new Float64Array(length);
  for (let k = 0; k < length; k++) {
    sentSeconds[k] = probes.sentSeconds[index[k]];
    const floorSeconds = base.delaySeconds - drift * (lastSeconds - sentSeconds[k]);
    waitSeconds[k] = Math.max(delayOf(probes, index[k]) - floorSeconds, 0);
  }
  return {
    length,
    index,
    sentSeconds,
    bytes,
    typicalBytes,
    waitSeconds,
    sortedSeconds: sortedCopy(waitSeconds),
    resolutionSeconds: Math.max(traits.resolutionSeconds, FINEST_SECONDS),
    empty: null,
    base,
    baseMarginSeconds: 0,
    baseAdvice: base.source === 'smallest-delay' ? NO_FLOOR_ADVICE : null,
    mayBeSenderJitter: false,
    steps: [],
    warnings: [],
  };
}
