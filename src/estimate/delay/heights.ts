// Delays above the floor of the empty path, with clock steps and route changes taken out. The floor shows
// those exactly, wherever the queue empties; elsewhere a jump of all the delays or of their ceiling has to do.
import { ceilingDriftOf, ceilingStepOf } from './ceiling-trend.js';
import { HOST_NOISE_SECONDS } from './empty-cluster.js';
import { heightAbove, type FloorLimits } from './floor-line.js';
import { fitFloor, type FloorPiece } from './floor.js';
import { jumpsOf, withoutSteps, type Step } from './jumps.js';
import { quietBandOf } from './quiet-band.js';
import type { TimedProbes } from './timed-probes.js';

/** The delays on one level, and what it took to get them there. */
export interface Heights {
  /** Above the floor; or above the smallest delay, where the queue was never seen empty. */
  heightSeconds: Float64Array;
  /** How far above the floor the probes that found the queue empty reach; null if none is known to have. */
  emptyWidthSeconds: number | null;
  /** In seconds a second. */
  drift: number;
  steps: Step[];
}

/** Two floors differ by a step if they lie so many widths, and so many seconds, apart; less is a change of drift. */
const MIN_FLOOR_STEP = { widths: 4, seconds: 1e-4 };
/** A jump and a step of the floor within so many probes are one event. */
const SAME_EVENT_PROBES = 50;
/** A jump of which the floor leaves less than this share was the queue's own. */
const MIN_LASTING_SHARE = 0.1;
/** A stretch stands on a raised floor only if it keeps this share of the jump, which carries the queue's noise. */
const MIN_RAISED_SHARE = 0.7;

const lowestOf = (values: Float64Array): number =>
  values.reduce((low, value) => Math.min(low, value), Infinity);

function aboveFloor(timed: TimedProbes, pieces: FloorPiece[]): Heights {
  const heightSeconds = new Float64Array(timed.length);
  const steps: Step[] = [];
  pieces.forEach(({ start, line }, k) => {
    const seconds =
      k > 0 ? heightAbove(timed, pieces[k - 1].line, start) - heightAbove(timed, line, start) : 0;
    if (Math.abs(seconds) > Math.max(MIN_FLOOR_STEP.widths * line.widthSeconds, MIN_FLOOR_STEP.seconds))
      steps.push({ at: start, seconds });
    const end = pieces[k + 1]?.start ?? timed.length;
    for (let i = start; i < end; i++) heightSeconds[i] = heightAbove(timed, line, i);
  });
  const emptyWidthSeconds = Math.max(...pieces.map(({ line }) => line.widthSeconds));
  return { heightSeconds, emptyWidthSeconds, drift: pieces[pieces.length - 1].line.drift, steps };
}

function aboveSmallest(
  { length, sentSeconds, delaySeconds }: TimedProbes,
  drift: number,
  resolutionSeconds: number,
): Heights {
  const heightSeconds = new Float64Array(length);
  let smallest = Infinity;
  for (let i = 0; i < length; i++) smallest = Math.min(smallest, delaySeconds[i] - drift * sentSeconds[i]);
  for (let i = 0; i < length; i++) heightSeconds[i] = delaySeconds[i] - drift * sentSeconds[i] - smallest;
  return {
    heightSeconds,
    emptyWidthSeconds: quietBandOf(sentSeconds, heightSeconds, resolutionSeconds),
    drift,
    steps: [],
  };
}

/** A jump and the floor's correction to it are one event, or none if they cancel. */
function mergeSteps(jumps: Step[], floorSteps: Step[]): Step[] {
  const isNear = (a: Step, b: Step): boolean => Math.abs(a.at - b.at) <= SAME_EVENT_PROBES;
  const corrected = jumps.flatMap((jump) => {
    const seconds = floorSteps.reduce(
      (sum, step) => sum + (isNear(step, jump) ? step.seconds : 0),
      jump.seconds,
    );
    return Math.abs(seconds / jump.seconds) > MIN_LASTING_SHARE ? [{ at: jump.at, seconds }] : [];
  });
  const others = floorSteps.filter((step) => !jumps.some((jump) => isNear(step, jump)));
  return [...corrected, ...others].sort((a, b) => a.at - b.at);
}

function loadedStepsOf(timed: TimedProbes, resolutionSeconds: number): Step[] {
  const jumps = jumpsOf(timed, resolutionSeconds);
  const hidden = ceilingStepOf(withoutSteps(timed, jumps), resolutionSeconds);
  return hidden ? [...jumps, hidden].sort((a, b) => a.at - b.at) : jumps;
}

/**
 * Jumps under a busy queue, in a trace that has a floor elsewhere. Only a stretch that never touches the
 * floor can stand on a raised one, and it is lowered no further than its lowest probe allows.
 */
function withRaisedStretchesLowered(
  timed: TimedProbes,
  heights: Heights,
  resolutionSeconds: number,
): Heights {
  const jumps = loadedStepsOf({ ...timed, delaySeconds: heights.heightSeconds }, resolutionSeconds);
  if (jumps.length === 0) return heights;
  const heightSeconds = heights.heightSeconds.slice();
  const stretches = [0, ...jumps.map(({ at }) => at)].map((start, k) => {
    const part = heightSeconds.subarray(start, jumps[k]?.at);
    const jumpedSeconds = jumps.slice(0, k).reduce((sum, { seconds }) => sum + seconds, 0);
    return { part, lowestSeconds: lowestOf(part), jumpedSeconds };
  });
  const grounded = stretches.find(({ lowestSeconds }) => lowestSeconds <= (heights.emptyWidthSeconds ?? 0));
  const lowered = stretches.map(({ part, lowestSeconds, jumpedSeconds }) => {
    const raisedSeconds = jumpedSeconds - (grounded?.jumpedSeconds ?? Infinity);
    const isRaised = raisedSeconds > 0 && lowestSeconds > MIN_RAISED_SHARE * raisedSeconds;
    const seconds = isRaised ? Math.min(raisedSeconds, lowestSeconds) : 0;
    for (let i = 0; i < part.length; i++) part[i] -= seconds;
    return seconds;
  });
  const steps = jumps.filter((_, k) => lowered[k] !== lowered[k + 1]);
  return { ...heights, heightSeconds, steps: mergeSteps(steps, heights.steps) };
}

/** `knownDrift`, in seconds a second, serves where no floor shows the drift. */
export function heightsOf(timed: TimedProbes, limits: FloorLimits, knownDrift: number | null): Heights {
  const pieces = fitFloor(timed, limits);
  if (pieces.length > 0 && pieces[0].line.widthSeconds <= HOST_NOISE_SECONDS)
    return withRaisedStretchesLowered(timed, aboveFloor(timed, pieces), limits.resolutionSeconds);

  // A floor rougher than host noise may be just the lower side of a step.
  const jumps = loadedStepsOf(timed, limits.resolutionSeconds);
  const levelled = withoutSteps(timed, jumps);
  const revealed = jumps.length > 0 ? fitFloor(levelled, limits) : pieces;
  const heights =
    revealed.length > 0
      ? aboveFloor(levelled, revealed)
      : aboveSmallest(
          levelled,
          limits.mayDrift ? (knownDrift ?? ceilingDriftOf(levelled)) : 0,
          limits.resolutionSeconds,
        );
  return { ...heights, steps: mergeSteps(jumps, heights.steps) };
}
