import { describe, expect, it } from 'vitest';
import {
  ceilingDriftOf,
  ceilingStepOf,
  hasCeilingMoved,
  shiftShareOf,
} from '../../../src/estimate/delay/ceiling-trend.js';
import { heightsOf } from '../../../src/estimate/delay/heights.js';
import { jumpsOf, withoutSteps } from '../../../src/estimate/delay/jumps.js';
import { MS, range, timedOf, uniforms } from '../built.js';

const SHARES = uniforms(2000);
const LIMITS = { resolutionSeconds: 1e-6, maxWidthSeconds: Infinity, mayDrift: true };
/** A standing queue that swings smoothly between 40 and 60 ms, and drops a probe at each top. */
const standing = (addedAt = () => 0) =>
  range(2000, (i) =>
    i % 50 === 0 && i > 0
      ? NaN
      : (60 - 0.8 * Math.abs(((i + 25) % 50) - 25) + 0.2 * SHARES[i]) * MS + addedAt(i),
  );
const stepAt = (at, seconds) => (i) => (i >= at ? seconds : 0);
const rounded = (steps) => steps.map(({ at, seconds }) => [at, Math.round(seconds / (5 * MS)) * 5]);
/** Twenty probes were lost before the 1,010th. */
const TIMED_AT = 990;

describe('a jump of all the delays', () => {
  it.each([30, -30, 500])('is found at %d ms', (ms) => {
    expect(rounded(jumpsOf(timedOf(standing(stepAt(1010, ms * MS))), 1e-6))).toEqual([[TIMED_AT, ms]]);
  });

  it('is found there and back', () => {
    const flap = timedOf(standing((i) => (i >= 1010 && i < 1210 ? 0.04 : 0)));
    expect(rounded(jumpsOf(flap, 1e-6))).toEqual([
      [TIMED_AT, 40],
      [TIMED_AT + 196, -40],
    ]);
  });

  it('is not a spike, nor a load that also changes the spread or the losses', () => {
    expect(jumpsOf(timedOf(standing((i) => (i >= 1010 && i < 1020 ? 0.1 : 0))), 1e-6)).toEqual([]);
    const calm = (i) => 0.001 * SHARES[i];
    expect(jumpsOf(timedOf(range(2000, (i) => (i < 1000 ? calm(i) : 0.1 + 10 * calm(i)))), 1e-6)).toEqual([]);
    const lossy = range(2000, (i) => (i < 1000 ? calm(i) : i % 10 === 5 ? NaN : 0.1 + calm(i)));
    expect(jumpsOf(timedOf(lossy), 1e-6)).toEqual([]);
  });

  it('is a step whatever else changes, if no queue could move so fast', () => {
    const changed = (seconds) =>
      timedOf(range(2000, (i) => (i < 1000 ? 0.001 * SHARES[i] : seconds + 0.01 * SHARES[i])));
    expect(jumpsOf(changed(2), 1e-6)).toHaveLength(1);
    expect(jumpsOf(changed(-0.1), 1e-6)).toHaveLength(1);
  });

  it('is taken out of a copy', () => {
    const timed = timedOf([0, 1, 1, 3]);
    expect([
      ...withoutSteps(timed, [
        { at: 1, seconds: 1 },
        { at: 3, seconds: 2 },
      ]).delaySeconds,
    ]).toEqual([0, 0, 0, 0]);
    expect([...timed.delaySeconds]).toEqual([0, 1, 1, 3]);
  });
});

describe('the ceiling', () => {
  it.each([150, -150])("shows the clocks' drift of %d ppm", (ppm) => {
    expect(1e6 * ceilingDriftOf(timedOf(standing((i) => ppm * 1e-8 * i)))).toBeCloseTo(ppm, -1);
  });

  it('shows none when it is level, too steep for a clock, or seldom reached', () => {
    expect(ceilingDriftOf(timedOf(standing()))).toBe(0);
    expect(ceilingDriftOf(timedOf(standing((i) => 1e-5 * i)))).toBe(0);
    expect(ceilingDriftOf(timedOf(standing((i) => 2e-6 * i).slice(0, 600)))).toBe(0);
  });

  it("shows a step that is smaller than the queue's swings", () => {
    expect(rounded([ceilingStepOf(timedOf(standing(stepAt(1010, 10 * MS))), 1e-6)])).toEqual([
      [TIMED_AT, 10],
    ]);
    expect(rounded([ceilingStepOf(timedOf(standing(stepAt(1010, -15 * MS))), 1e-6)])).toEqual([
      [TIMED_AT, -15],
    ]);
  });

  it.each([
    ['nothing moved', () => 0],
    ['the queue could have drained as much', stepAt(1010, -5 * MS)],
    ['it rose with no jump', (i) => Math.min(Math.max(i - 1005, 0), 40) * 0.25 * MS],
    ['the queue makes such jumps itself', (i) => stepAt(1010, 10 * MS)(i) + (i % 50 === 25 ? 10 * MS : 0)],
  ])('shows no step when %s', (_, addedAt) =>
    expect(ceilingStepOf(timedOf(standing(addedAt)), 1e-6)).toBeNull(),
  );

  it('has moved if its ends differ by more than chance and a tenth', () => {
    const ends = (first, last, spread) => range(30, (i) => (i < 15 ? first : last) + spread * ((i % 3) - 1));
    expect(shiftShareOf(ends(100, 80, 1))).toBeCloseTo(0.2);
    expect([ends(100, 95, 0.1), ends(100, 80, 8), ends(100, 80, 1).slice(8, 22)].map(shiftShareOf)).toEqual([
      0, 0, 0,
    ]);
    const stepped = timedOf(standing(stepAt(1010, 20 * MS)));
    expect([0.06, 1].map((lift) => hasCeilingMoved(stepped, lift))).toEqual([true, false]);
  });
});

describe('heights', () => {
  const emptying = (addedAt) => range(2000, (i) => (i % 3 ? 2 * MS * SHARES[i] : 0) + addedAt(i));

  it('are the waits again, once a drift and a step are out', () => {
    const found = heightsOf(timedOf(emptying((i) => 1e-6 * i + stepAt(700, 30 * MS)(i))), LIMITS, null);
    expect(rounded(found.steps)).toEqual([[700, 30]]);
    expect(found.drift).toBeCloseTo(1e-4, 7);
    expect(emptying(() => 0).every((wait, i) => Math.abs(wait - found.heightSeconds[i]) < 2e-6)).toBe(true);
  });

  it('count from the smallest delay under a standing queue, with a known drift out', () => {
    const found = heightsOf(
      timedOf(standing((i) => 2e-6 * i + stepAt(1010, 0.5)(i) + 4 * MS * SHARES[1999 - i])),
      LIMITS,
      2e-4,
    );
    expect(found).toMatchObject({ emptyWidthSeconds: null, drift: 2e-4 });
    expect(rounded(found.steps)).toEqual([[TIMED_AT, 500]]);
    expect(Math.min(...found.heightSeconds)).toBe(0);
    expect(Math.max(...found.heightSeconds) / MS).toBeCloseTo(22.5, -0.5);
  });

  it('lower a standing queue that a step raised, to no less than the floor seen before', () => {
    const delays = standing(stepAt(1010, 0.6)).map((delay, i) =>
      i < 300 ? Math.max(i - 250, 0) * 1.2 * MS : delay,
    );
    const found = heightsOf(timedOf(delays), LIMITS, null);
    expect(found.steps.map(({ seconds }) => seconds.toFixed(2))).toEqual(['0.60']);
    expect(Math.max(...found.heightSeconds) / MS).toBeCloseTo(60, -0.5);
  });
});
