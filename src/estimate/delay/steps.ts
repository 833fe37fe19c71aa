// Clock steps and route changes. The floor shows them exactly, wherever the queue empties; elsewhere a jump
// of all the delays or of their ceiling has to do.
import { ceilingStepOf } from './ceiling-trend.js';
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

/** A jump is measured roughly, so one that leaves probes a little below the floor is trimmed; far below, it was none. */
function restOnFloor({ length, delaySeconds }: TimedProbes, jumps: Step[]): boolean {
  return jumps.every(({ at, seconds }, k) => {
    const heights = delaySeconds.subarray(at, jumps[k + 1]?.at ?? length);
    const deficitSeconds = -heights.reduce((lowest, height) => Math.min(lowest, height), 0);
    for (let i = 0; i < heights.length; i++) heights[i] += deficitSeconds;
    return deficitSeconds < 0.3 * Math.abs(seconds);
  });
}

/** Leaves the delays as heights above the floor if there is one, and on one level in any case. */
export function removeSteps(
  timed: TimedProbes,
  limits: FloorLimits,
): { pieces: FloorPiece[]; steps: Step[] } {
  const pieces = fitFloor(timed, limits);
  if (pieces.length === 0) {
    const jumps = removeLoadedSteps(timed, limits.resolutionSeconds);
    const revealed = jumps.length > 0 ? fitFloor(timed, limits) : [];
    return { pieces: revealed, steps: mergeSteps(jumps, removeFloor(timed, revealed)) };
  }
  const floorSteps = removeFloor(timed, pieces);
  const trial = { ...timed, delaySeconds: timed.delaySeconds.slice() };
  const jumps = removeLoadedSteps(trial, limits.resolutionSeconds).sort((a, b) => a.at - b.at);
  if (jumps.length === 0 || !restOnFloor(trial, jumps)) return { pieces, steps: floorSteps };
  timed.delaySeconds.set(trial.delaySeconds);
  return { pieces, steps: mergeSteps(jumps, floorSteps) };
}
