import { describe, expect, it } from 'vitest';
import { joinedHistory } from '../../../src/daemon/fleet/joined-history.js';
import { planOf } from '../../../src/daemon/history/range.js';

const NOW = Math.floor(Date.now() / 1000);
const DAY = 86_400;

/** A shard that estimated the path between so many days ago, and picks its steps as the store does. */
const holder = (fromDays, toDays) => async (range) => {
  const { stepSeconds, originSeconds } = planOf({ ...range, fromSeconds: NOW - fromDays * DAY }, NOW);
  const points = [];
  for (let start = originSeconds; start < NOW - toDays * DAY; start += stepSeconds)
    points.push({ tickSeconds: Math.min(start + stepSeconds, NOW - toDays * DAY) });
  return { stepSeconds, points, outages: [{ startSeconds: NOW - fromDays * DAY }] };
};

describe('a history that several shards hold', () => {
  it.each([10, 100, 1000])('is whole, in order and within %i points', async (count) => {
    const range = { fromSeconds: 0, toSeconds: NOW, points: count };
    const others = [holder(100, 40), async () => undefined, holder(40, 20)];
    const { points, outages, stepSeconds } = await joinedHistory(range, holder(20, 0), others);
    const ticks = [NOW - 100 * DAY, ...points.map(({ tickSeconds }) => tickSeconds)];
    const gaps = ticks.slice(1).map((tick, index) => tick - ticks[index]);
    expect(Math.min(...gaps)).toBeGreaterThan(0);
    expect(Math.max(...gaps)).toBeLessThanOrEqual(stepSeconds);
    expect(ticks.at(-1)).toBe(NOW);
    expect(points.length).toBeLessThanOrEqual(count);
    expect(points.length).toBeGreaterThan(count / 2);
    expect(outages.map(({ startSeconds }) => (NOW - startSeconds) / DAY)).toEqual([100, 40, 20]);
  });
});
