// Which base delay to measure the waits from.
import type { Warning } from '../../common/warning.js';
import { countUpTo, sumOf } from '../../numerics/order.js';
import type { ProbeFlow, ProbeTraits } from '../../probes/flow.js';
import type { AnalyzeOptions, BaseDelay } from '../report.js';

/** The lowest that the delays go, which is the base delay only if there is a cluster on it. */
interface ObservedFloor {
  sentSeconds: Float64Array;
  heights: Float64Array;
  /** The floor under a timed probe, as a raw delay. */
  floorAt: (i: number) => number;
  cluster: { widthSeconds: number; centreSeconds: number } | null;
  resolutionSeconds: number;
  drift: number;
  /** The delays at the losses moved during the trace, as they do when the route changes under a standing queue. */
  hasCeilingMoved: (liftSeconds: number) => boolean;
}

interface ChosenBase {
  /** Added to a height above the floor, it gives the wait. */
  liftSeconds: number;
  base: BaseDelay;
  baseMarginSeconds: number;
  baseAdvice: string | null;
  warnings: Warning[];
}

/** How much the rate of a quartz clock wanders, and so how fast a remembered base delay spoils. */
const CLOCK_WANDER = 1e-6;
/** A path that was silent for longer may have been rerouted unseen. */
const MAX_SILENCE_SECONDS = 300;
/** A remembered base is dropped once its error could be this share of the standing queue. */
const MAX_ERROR_SHARE = 0.25;
/** A base delay typed from another tool's output is about this exact. */
const TYPED_TOLERANCE_SECONDS = 1e-4;

/** Absolute times hold about this much, so a remembered moment may fall just short of its probe. */
const EPOCH_ROUNDING_SECONDS = 1e-6;

/** Whether the send times come from a media clock, which has no known origin and hides the sender's jitter. */
export const hasMediaClock = ({ sendTimes, delay }: ProbeTraits): boolean =>
  sendTimes === 'inferred' && delay === 'one-way';

type Candidate = Pick<ChosenBase, 'liftSeconds' | 'baseMarginSeconds'> &
  Pick<BaseDelay, 'source'> & { seenAtSeconds?: number };

function fromMemory(
  { probes, traits }: ProbeFlow,
  memory: BaseDelay,
  floor: ObservedFloor,
): Candidate | null {
  const atSeconds = memory.atSeconds - probes.originSeconds;
  const { sentSeconds } = floor;
  if (memory.source === 'smallest-delay' || sentSeconds[0] - atSeconds > MAX_SILENCE_SECONDS) return null;
  const i = Math.max(countUpTo(sentSeconds, atSeconds + EPOCH_ROUNDING_SECONDS) - 1, 0);
  const liftSeconds =
    floor.floorAt(i) - memory.delaySeconds - (memory.driftPpm / 1e6) * (sentSeconds[i] - atSeconds);
  const ageSeconds = Math.max(memory.ageSeconds + sentSeconds[sentSeconds.length - 1] - atSeconds, 0);
  const baseMarginSeconds =
    floor.resolutionSeconds + (traits.clocks === 'separate' ? CLOCK_WANDER * ageSeconds : 0);
  const typicalWaitSeconds = liftSeconds + sumOf(floor.heights) / floor.heights.length;
  const isContradicted = liftSeconds < -baseMarginSeconds - TYPED_TOLERANCE_SECONDS;
  if (isContradicted || baseMarginSeconds > MAX_ERROR_SHARE * typicalWaitSeconds) return null;
  if (floor.hasCeilingMoved(liftSeconds)) return null;
  return {
    source: 'remembered',
    liftSeconds: Math.max(liftSeconds, 0),
    baseMarginSeconds,
    seenAtSeconds: atSeconds - memory.ageSeconds,
  };
}

function fromUser(givenSeconds: number, floor: ObservedFloor, warnings: Warning[]): Candidate | null {
  const liftSeconds = floor.floorAt(0) - givenSeconds;
  const toleranceSeconds =
    (floor.cluster?.widthSeconds ?? 0) + floor.resolutionSeconds + TYPED_TOLERANCE_SECONDS;
  const candidate = { source: 'given', liftSeconds, baseMarginSeconds: floor.resolutionSeconds } as const;
  const byMs = `${Math.abs(1e3 * liftSeconds).toFixed(2)} ms`;
  if (liftSeconds < -toleranceSeconds) {
    const message = `The base delay given is ${byMs} above the smallest delay, so the estimate ignores it. It must include any offset between the clocks.`;
    warnings.push({ code: 'base-delay-mismatch', message });
    return null;
  }
  if (!floor.cluster) return { ...candidate, liftSeconds: Math.max(liftSeconds, 0) };
  if (liftSeconds <= toleranceSeconds) return { ...candidate, liftSeconds: -floor.cluster.centreSeconds };
  const message = `The queue looks empty at a delay ${byMs} above the base delay given. If it was, every wait is too long by that much; leave out --base-delay.`;
  warnings.push({ code: 'base-delay-mismatch', message });
  return candidate;
}

/** The user's word comes first, then an empty queue in this trace, then one seen earlier. */
export function chooseBase(flow: ProbeFlow, options: AnalyzeOptions, floor: ObservedFloor): ChosenBase {
  const { cluster, heights, sentSeconds } = floor;
  const warnings: Warning[] = [];
  const lastContact = cluster ? heights.findLastIndex((height) => height <= cluster.widthSeconds) : 0;
  const observed: Candidate = cluster
    ? {
        source: 'empty-queue',
        liftSeconds: -cluster.centreSeconds,
        baseMarginSeconds: cluster.widthSeconds / 2,
        seenAtSeconds: sentSeconds[lastContact],
      }
    : { source: 'smallest-delay', liftSeconds: 0, baseMarginSeconds: 0 };
  const { source, liftSeconds, baseMarginSeconds, seenAtSeconds } =
    (options.baseDelaySeconds === undefined ? null : fromUser(options.baseDelaySeconds, floor, warnings)) ??
    (!cluster && options.rememberedBase ? fromMemory(flow, options.rememberedBase, floor) : null) ??
    observed;

  // A step in the newest probes is not recognised yet, so the base is pinned no later than is certain.
  const anchor = Math.max(lastContact, heights.length >> 1);
  const base: BaseDelay = {
    delaySeconds: floor.floorAt(anchor) - liftSeconds,
    atSeconds: flow.probes.originSeconds + sentSeconds[anchor],
    driftPpm: floor.drift * 1e6,
    ageSeconds: sentSeconds[anchor] - (seenAtSeconds ?? sentSeconds[anchor]),
    source,
  };
  // A media clock has no known origin, so the user cannot know the base delay on it.
  const remedy = !hasMediaClock(flow.traits)
    ? 'Give --base-delay, or probe through a quiet spell too.'
    : 'Capture a quiet spell too, or both ends.';
  const baseAdvice =
    source === 'smallest-delay'
      ? `The queue was never seen empty, so even the smallest delay may include a wait. ${remedy}`
      : null;
  return { liftSeconds, base, baseMarginSeconds, baseAdvice, warnings };
}
