import { wallClockSeconds } from '../clock.js';
import type { HistoryRange, PathHistory } from '../history/range.js';

/** Gives what one shard holds of a path's history. */
export type HistorySource = (range: HistoryRange) => Promise<PathHistory | undefined>;

const hasAny = (part: PathHistory | undefined): part is PathHistory =>
  part !== undefined && part.points.length + part.outages.length > 0;

/**
 * A path's whole history. Each shard keeps what it estimated itself, so after a change of N the earlier part is
 * with the path's former owners.
 */
export async function joinedHistory(
  range: HistoryRange,
  owner: HistorySource,
  others: HistorySource[],
): Promise<PathHistory | undefined> {
  const sources = [owner, ...others];
  let parts = await Promise.all(sources.map((source) => source(range)));
  const holders = sources.filter((_, index) => hasAny(parts[index]));
  if (holders.length <= 1) return parts.find(hasAny) ?? parts[0];

  // Each holder has spread all the points over its own time, so ask again for one step throughout.
  const spans = parts.filter(hasAny).map(({ points, stepSeconds }) => ({
    startSeconds: (points[0]?.tickSeconds ?? Infinity) - stepSeconds,
    stepSeconds,
  }));
  const earliest = spans.reduce((a, b) => (b.startSeconds < a.startSeconds ? b : a));
  const count = parts.reduce((sum, part) => sum + (part?.points.length ?? 0), 0);
  if (count > range.points || spans.some(({ stepSeconds }) => stepSeconds !== earliest.stepSeconds)) {
    const endSeconds = Math.min(range.toSeconds, wallClockSeconds());
    // A step in which the path changed hands has a point from each holder.
    const pointsPerSecond = (range.points - holders.length) / (endSeconds - earliest.startSeconds);
    parts = await Promise.all(
      holders.map((source, index) => {
        const points = Math.floor(pointsPerSecond * (endSeconds - spans[index].startSeconds));
        return source({ ...range, points: Math.min(range.points, Math.max(1, points || 1)) });
      }),
    );
  }
  const held = parts.filter(hasAny);
  const points = held.flatMap((part) => part.points).sort((a, b) => a.tickSeconds - b.tickSeconds);
  return {
    stepSeconds: Math.max(1, ...held.map(({ stepSeconds }) => stepSeconds)),
    points: points.slice(-range.points),
    outages: held.flatMap((part) => part.outages).sort((a, b) => a.startSeconds - b.startSeconds),
  };
}
