// Clock steps and route changes. The floor shows them exactly, wherever the queue empties; elsewhere a jump
// of all the delays or of their ceiling has to do.
import { ceilingStepOf } from './ceiling-trend.js';
import { HOST_NOISE_SECONDS } from './empty-cluster.js';
import { heightAbove, type FloorLimits } from './floor-line.js';
import { fitFloor, type FloorPiece } from './floor.js';
import { removeJumps, removeStep, type Step } from './jumps.js';
import type { TimedProbes } from './timed-probes.js';

/** Delays above the floor; returns the steps between its pieces. */
function removeFloor(timed: TimedProbes, pieces: FloorPiece[]): Step[] {
  const steps: Step[] = [];
  pieces.forEach(({ start, line }, k) => {
    const seconds =
      k > 0 ? heightAbove(timed, pieces[k - 1].line, start) - heightAbove(timed, line, start) : 0;
    if (Math.abs(seconds) > Math.max(4 * line.widthSeconds, 1e-4)) steps.push({ at: start, seconds });
    const end = pieces[k + 1]?.start ?? timed.length;
    for (let i = start; i < end; i++) timed.delaySeconds[i] = heightAbove(timed, line, i);
  });
  return steps;
}

/** A jump and the floor's correction to it are one event, or none if they cancel. */
function mergeSteps(jumps: Step[], floorSteps: Step[]): Step[] {
  const isNear = (a: Step, b: Step): boolean => Math.abs(a.at - b.at) <= 50;
  const corrected = jumps.flatMap((jump) => {
    const seconds = floorSteps.reduce(
      (sum, step) => sum + (isNear(step, jump) ? step.seconds : 0),
      jump.seconds,
    );
    return Math.abs(seconds) > 0.1 * Math.abs(jump.seconds) ? [{ at: jump.at, seconds }] : [];
  });
  return [...corrected, ...floorSteps.filter((step) => !jumps.some((jump) => isNear(step, jump)))].sort(
    (a, b) => a.at - b.at,
  );
}

function removeLoadedSteps(timed: TimedProbes, resolutionSeconds: number): Step[] {
  const jumps = removeJumps(timed, resolutionSeconds);
  const hidden = ceilingStepOf(timed, resolutionSeconds);
  return hidden ? [...jumps, removeStep(timed, hidden)] : jumps;
}

/**
 * Jumps under a busy queue, in a trace that has a floor elsewhere. Only a stretch that never touches the
 * floor can stand on a raised one, and it is lowered no further than its lowest probe allows.
 */
function lowerRaisedStretches(timed: TimedProbes, widthSeconds: number, resolutionSeconds: number): Step[] {
  const trial = { ...timed, delaySeconds: timed.spare };
  trial.delaySeconds.set(timed.delaySeconds);
  const jumps = removeLoadedSteps(trial, resolutionSeconds).sort((a, b) => a.at - b.at);
  if (jumps.length === 0) return [];
  const stretches = [0, ...jumps.map(({ at }) => at)].map((start, k) => {
    const heights = timed.delaySeconds.subarray(start, jumps[k]?.at);
    const lowestSeconds = heights.reduce((lowest, height) => Math.min(lowest, height), Infinity);
    return { heights, lowestSeconds, jumpedSeconds: timed.delaySeconds[start] - trial.delaySeconds[start] };
  });
  const grounded = stretches.find(({ lowestSeconds }) => lowestSeconds <= widthSeconds);
  const lowered = stretches.map(({ heights, lowestSeconds, jumpedSeconds }) => {
    const raisedSeconds = jumpedSeconds - (grounded?.jumpedSeconds ?? Infinity);
    const seconds =
      raisedSeconds > 0 && lowestSeconds > 0.7 * raisedSeconds ? Math.min(raisedSeconds, lowestSeconds) : 0;
    for (let i = 0; i < heights.length; i++) heights[i] -= seconds;
    return seconds;
  });
  return jumps.filter((_, k) => lowered[k] !== lowered[k + 1]);
}

/** Leaves the delays as heights above the floor if there is one, and on one level in any case. */
export function removeSteps(
  timed: TimedProbes,
  limits: FloorLimits,
): { pieces: FloorPiece[]; steps: Step[] } {
  const pieces = fitFloor(timed, limits);
  const widthSeconds = pieces[0]?.line.widthSeconds ?? Infinity;
  // A floor rougher than host noise may be just the lower side of a step.
  if (widthSeconds > HOST_NOISE_SECONDS) {
    const jumps = removeLoadedSteps(timed, limits.resolutionSeconds);
    const revealed = jumps.length > 0 ? fitFloor(timed, limits) : pieces;
    return { pieces: revealed, steps: mergeSteps(jumps, removeFloor(timed, revealed)) };
  }
  const floorSteps = removeFloor(timed, pieces);
  return {
    pieces,
    steps: mergeSteps(lowerRaisedStretches(timed, widthSeconds, limits.resolutionSeconds), floorSteps),
  };
}
