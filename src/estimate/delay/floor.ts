// The delay of the empty path through a whole trace. One line usually does. Where the probes stay off it
// for long, the queue was either busy or the floor moved: it moved if they rest on a floor of their own.
import { fitFloorLine, heightAbove, type FloorLimits, type FloorLine } from './floor-line.js';
import type { TimedProbes } from './timed-probes.js';

/** Holds from the timed probe `start` to the start of the next. */
export interface FloorPiece {
  start: number;
  line: FloorLine;
}

const MIN_STRETCH_PROBES = 100;
const MAX_DEPTH = 12;
/** A queue held steady by one TCP window also rests on a level, but a much rougher one. */
const MAX_WIDTH_RATIO = 4;

export function fitFloor(timed: TimedProbes, limits: FloorLimits): FloorPiece[] {
  const fit = (start: number, end: number): FloorLine | null => fitFloorLine(timed, start, end, limits);
  const whole = fit(0, timed.length);
  if (!whole) return [];
  const maxWidthSeconds =
    MAX_WIDTH_RATIO * Math.max(whole.widthSeconds, Math.min(8 * limits.resolutionSeconds, 1e-5));
  const minStretchProbes = Math.max(MIN_STRETCH_PROBES, timed.length / 200);

  /** The stretch's ends may still belong to its neighbours, so only its middle is fitted. */
  function ownFloor(
    start: number,
    end: number,
    outer: FloorLine,
  ): { line: FloorLine; start: number; end: number } | null {
    const trim = (end - start) >> 3;
    const [from, to] = [start === 0 ? 0 : start + trim, end === timed.length ? end : end - trim];
    const line = fit(from, to);
    if (!line || line.widthSeconds > maxWidthSeconds) return null;
    return {
      line,
      start: boundary(timed, line, outer, from, start - 1),
      end: boundary(timed, line, outer, to - 1, end) + 1,
    };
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
 * contact and the first probe below it, the one before the sharpest drop.
 */
function boundary(
  timed: TimedProbes,
  higher: FloorLine,
  lower: FloorLine,
  inside: number,
  limit: number,
): number {
  const direction = Math.sign(limit - inside);
  const isTraceEnd = limit < 0 || limit >= timed.length;
  const stepSeconds = heightAbove(timed, lower, inside) - heightAbove(timed, higher, inside);
  let [best, bestMiss] = [inside, Infinity];
  for (let i = inside; i !== limit; i += direction) {
    const next = i + direction;
    if (isTraceEnd && next === limit) return i;
    const miss = Math.abs(timed.delaySeconds[i] - timed.delaySeconds[next] - stepSeconds);
    if (miss < bestMiss || heightAbove(timed, higher, i) <= higher.widthSeconds) [best, bestMiss] = [i, miss];
    if (heightAbove(timed, higher, next) < -higher.widthSeconds) break;
  }
  return best;
}
