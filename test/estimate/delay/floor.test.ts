import { describe, expect, it } from 'vitest';
import { emptyClusterOf } from '../../../src/estimate/delay/empty-cluster.js';
import { fitFloorLine } from '../../../src/estimate/delay/floor-line.js';
import { fitFloor } from '../../../src/estimate/delay/floor.js';
import { hasMemory } from '../../../src/estimate/delay/memory.js';
import { quietBandOf } from '../../../src/estimate/delay/quiet-band.js';
import { evenly, MS, range, timedOf, uniforms } from '../built.js';

const LIMITS = { resolutionSeconds: 1e-6, maxWidthSeconds: Infinity, mayDrift: true };
const SHARES = uniforms(2000);
/** Every third probe finds the queue empty, give or take `noise`; the others wait up to `top`. */
const queue = (noise = 0, top = 20 * MS) => SHARES.map((share, i) => (i % 3 === 0 ? noise : top) * share);
const clusterOf = (heights, limits = {}) =>
  emptyClusterOf(new Float64Array(heights), { ...LIMITS, ...limits }, 1);

describe('the cluster of an empty queue', () => {
  it.each([0, 2e-5, 3e-4, 3 * MS])('is about as wide as noise of %d s', (noise) => {
    const { widthSeconds } = clusterOf(queue(noise, 200 * MS));
    expect(widthSeconds).toBeGreaterThanOrEqual(Math.max(noise, 1.6e-6));
    expect(widthSeconds).toBeLessThanOrEqual(Math.max(2 * noise, 1.6e-6));
  });

  it('shows in a handful of probes, but not in two', () => {
    const standing = (empty) => SHARES.map((share, i) => (i < empty ? 0 : MS + 20 * MS * share));
    expect(clusterOf(standing(7)).widthSeconds).toBe(1.6e-6);
    expect(clusterOf(standing(3))).toBeNull();
  });

  it("takes in a busy host's slow path, and a tail", () => {
    const twoPaths = queue(2e-5).map((height, i) => height + (i % 3 === 0 && i % 12 ? 1.5e-4 : 0));
    expect(clusterOf(twoPaths).widthSeconds).toBeGreaterThan(1.7e-4);
    const tailed = queue().map((height, i) => (i % 3 ? height : -2e-5 * Math.log(SHARES[i])));
    expect(clusterOf(tailed).widthSeconds).toBeGreaterThan(6e-5);
  });

  it.each([
    ['waits spread evenly', SHARES.map((share) => 20 * MS * share), {}],
    ['a band of 3 ms with no waits above it', SHARES.map((share) => 3 * MS * share), {}],
    ['a band wider than any noise', queue(20 * MS, 2), {}],
    ['a band wider than a packet that shows', queue(3e-4), { maxWidthSeconds: 1e-4 }],
  ])('is not %s', (_, heights, limits) => expect(clusterOf(heights, limits)).toBeNull());
});

describe('a floor line', () => {
  const drifting = (ppm, noise) => timedOf(queue(noise).map((wait, i) => wait + ppm * 1e-6 * i * 0.01));

  it.each([0, 40, -250])('follows a drift of %d ppm', (ppm) => {
    expect(1e6 * fitFloorLine(drifting(ppm, 1e-5), 0, 2000, LIMITS).drift).toBeCloseTo(ppm, 0);
  });

  it('stays level on one clock, and under a slope that no clock has', () => {
    expect(fitFloorLine(drifting(10, 1e-5), 0, 2000, { ...LIMITS, mayDrift: false }).drift).toBe(0);
    expect(fitFloorLine(drifting(2000, 0), 0, 2000, LIMITS)).toBeNull();
  });

  it('passes over a few stray timestamps below it', () => {
    const strays = queue().map((wait, i) => (i === 500 || i === 1400 ? -i * 1e-5 : wait));
    expect(fitFloorLine(timedOf(strays), 0, 2000, LIMITS)).toMatchObject({ offsetSeconds: 0, drift: 0 });
  });
});

describe('a floor in pieces', () => {
  const piecesOf = (delays) =>
    fitFloor(timedOf(delays), LIMITS).map(({ start, line }) => [start, Math.round(line.offsetSeconds / MS)]);
  const raised = (from, to) => queue(0, 2 * MS).map((wait, i) => wait + (i >= from && i < to ? 30 * MS : 0));

  it('has one for each level, from the very probe', () => {
    expect(piecesOf(raised(700, 1300))).toEqual([
      [0, 0],
      [700, 30],
      [1300, 0],
    ]);
    expect(piecesOf(raised(700, 2000))).toEqual([
      [0, 0],
      [700, 30],
    ]);
    expect(piecesOf(raised(0, 700))).toEqual([
      [0, 0],
      [700, -30],
    ]);
  });

  it('takes no short stretch, no rough one and no ramp for a level', () => {
    expect(piecesOf(raised(700, 790))).toEqual([[0, 0]]);
    expect(piecesOf(range(2000, (i) => (i < 700 ? 0 : 30 * MS + 5e-4 * SHARES[i])))).toEqual([[0, 0]]);
    expect(piecesOf(range(2000, (i) => Math.min(Math.max(i - 700, 0), 30) * MS))).toEqual([[0, 0]]);
  });
});

describe('memory', () => {
  const times = new Float64Array(evenly(2000));
  const held = (probes, count = 2000) =>
    new Float64Array(range(count, (i) => 5 + SHARES[Math.floor(i / probes)]));

  it('lasts as long as the waits keep their value', () => {
    expect(hasMemory(times, held(20), 0.05)).toBe(true);
    expect(hasMemory(times, held(20), 0.25)).toBe(false);
    expect(hasMemory(times, held(1), 0)).toBe(false);
  });

  it('is not claimed from a few probes, or from waits that never change', () => {
    expect(hasMemory(times.subarray(0, 12), held(4, 12), 0)).toBe(false);
    expect(hasMemory(times, held(2000), 0)).toBe(false);
  });
});

describe('the quiet band of a radio', () => {
  const bandOf = (idleAt, loadedSeconds, idleProbes = 400) =>
    quietBandOf(
      new Float64Array(evenly(2000)),
      new Float64Array(range(2000, (i) => (i >= 600 && i < 600 + idleProbes ? idleAt(i) : loadedSeconds))),
      1e-6,
    );
  const slotWait = (i) => 20 * MS * SHARES[i];

  it('reaches to the top of the waits for a slot', () => {
    expect(bandOf(slotWait, 0.2) / (20 * MS)).toBeCloseTo(1.03, 1);
  });

  it('needs far higher waits elsewhere, two seconds, and no memory', () => {
    expect(bandOf(slotWait, 0.07)).toBeNull();
    expect(bandOf(slotWait, 0.2, 150)).toBeNull();
    expect(bandOf((i) => 10 * MS * (1 + Math.sin(i / 20)), 0.2)).toBeNull();
  });
});
