// The delay of the empty path through a whole trace. One line usually does. Where the probes stay off it
// for long, the queue was either busy or the floor moved: it moved if they rest on a floor of their own.
import { fitFloorLine, heightAbove, type FloorLimits, type FloorLine } from './floor-line.js';
import type { TimedProbes } from './timed-probes.js';

/** Holds from the timed probe `start` to the start of the next. */
export interface FloorPiece {
  start: number;
  line: FloorLine;
}

/** A stretch needs so many probes, and such a share of all, to show a floor of its own in bounded time. */
const MIN_STRETCH = { probes: 100, share: 0.005 };
/** Floors upon floors: more steps in one direction than this are left in the waits. */
const MAX_DEPTH = 12;
/** A floor that looks as sharp as the clock may be rougher elsewhere: by so many steps, up to so many seconds. */
const HIDDEN_ROUGHNESS = { steps: 8, seconds: 1e-5 };
/** A stretch's ends may still belong to its neighbours, so this share of each is not fitted. */
const TRIMMED_SHARE = 1 / 8;
/** A queue held steady by one TCP window also rests on a level, but a much rougher one. */
const MAX_WIDTH_RATIO = 4;

/** The floor in pieces, each a line; none if the queue is never seen empty. */
export function fitFloor(timed: TimedProbes, limits: FloorLimits): FloorPiece[] {
  const fit = (start: number, end: number): FloorLine | null => fitFloorLine(timed, start, end, limits);
  const whole = fit(0, timed.length);
  if (!whole) return [];
  const maxWidthSeconds =
    MAX_WIDTH_RATIO *
    Math.max(
      whole.widthSeconds,
      Math.min(HIDDEN_ROUGHNESS.steps * limits.resolutionSeconds, HIDDEN_ROUGHNESS.seconds),
    );
  const minStretchProbes = Math.max(MIN_STRETCH.probes, MIN_STRETCH.share * timed.length);

  function ownFloor(
    start: number,
    end: number,
    outer: FloorLine,
  ): { line: FloorLine; start: number; end: number } | null {
    const trim = Math.floor(TRIMMED_SHARE * (end - start));
    const [from, to] = [start === 0 ? 0 : start + trim, end === timed.length ? end : end - trim];
    const line = fit(from, to);
    if (!line || line.widthSeconds > maxWidthSeconds) return null;
    const first = boundary(timed, line, outer, from, start - 1);
    const last = boundary(timed, line, outer, to - 1, end);
    return first === null || last === null ? null : { line, start: first, end: last + 1 };
  }

  function piecesOf(start: number, end: number, line: FloorLine, depth: number): FloorPiece[] {
    const pieces = [{ start, line }];
    for (let i = start, stretchStart = start; i <= end && depth < MAX_DEPTH; i++) {
      if (i < end && heightAbove(timed, line, i) > line.widthSeconds) continue;
      const own = i - stretchStart >= minStretchProbes ? ownFloor(stretchStart, i, line) : null;
      if (own) pieces.push(...piecesOf(own.start, own.end, own.line, depth + 1), { start: own.end, line });
      stretchStart = i + 1;
    }
    return pieces.filter((piece, k) => piece.start < (pieces[k + 1]?.start ?? end));
  }

  return piecesOf(0, timed.length, whole, 0);
}

/**
 * The last probe, going from `inside` towards `limit`, that belongs to the higher floor: between its last
 * contact and the first probe below it, the one before the sharpest drop. Null if no drop makes half of the
 * step: a level that is reached by a ramp is a queue that stays full.
 */
function boundary(
  timed: TimedProbes,
  higher: FloorLine,
  lower: FloorLine,
  inside: number,
  limit: number,
): number | null {
  const direction = Math.sign(limit - inside);
  const isTraceEnd = limit < 0 || limit >= timed.length;
  const stepSeconds = heightAbove(timed, lower, inside) - heightAbove(timed, higher, inside);
  let [best, bestMiss, leastMiss] = [inside, Infinity, Infinity];
  for (let i = inside; i !== limit; i += direction) {
    const next = i + direction;
    if (isTraceEnd && next === limit) return i;
    const miss = Math.abs(timed.delaySeconds[i] - timed.delaySeconds[next] - stepSeconds);
    leastMiss = Math.min(leastMiss, miss);
    if (miss < bestMiss || heightAbove(timed, higher, i) <= higher.widthSeconds) [best, bestMiss] = [i, miss];
    if (heightAbove(timed, higher, next) < -higher.widthSeconds) break;
  }
  return leastMiss <= Math.abs(stepSeconds) / 2 + higher.widthSeconds ? best : null;
}
