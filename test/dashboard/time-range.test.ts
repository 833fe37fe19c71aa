import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planOf } from '../../src/daemon/history/range.js';
import { samplesOf } from '../../src/dashboard/history/chart-plans.js';
import { spellsSentence } from '../../src/dashboard/history/spell-list.js';
import {
  pointsFor,
  rangeBetween,
  shifted,
  withinPast,
  zoomed,
} from '../../src/dashboard/history/time-range.js';
import { hashOf, placeIn } from '../../src/dashboard/place.js';
import { DAY, durationText, HOUR } from '../../src/dashboard/time-text.js';

const NOW = 1_790_000_000;

describe('a place', () => {
  it('comes back from its URL, whatever the path is called', () => {
    const range = fc.record({
      spanSeconds: fc.integer({ min: 10, max: 400 * DAY }),
      endSeconds: fc.option(fc.integer({ min: NOW - 400 * DAY, max: NOW })),
    });
    const path = fc.string({ unit: 'grapheme', minLength: 1 });
    fc.assert(
      fc.property(path, range, (path, range) => {
        const { hash } = new URL(hashOf({ path, range }), 'http://localhost');
        expect(placeIn(hash)).toEqual({ path, range });
      }),
    );
  });

  it.each([
    ['#demo%20home', { path: 'demo home' }],
    ['#100%', { path: '100%' }],
    ['#a?from=9&to=3', { path: 'a' }],
    ['#a?from=-1e99', { path: 'a' }],
    ['#a?from=-99999999999', { path: 'a', range: { spanSeconds: 400 * DAY, endSeconds: null } }],
    ['', {}],
  ])('is read from %s', (hash, place) => expect(placeIn(hash)).toEqual(place));
});

describe('a time range', () => {
  const past = { spanSeconds: 100, endSeconds: NOW - 20 };

  it('zooms about its middle, or up to the present', () => {
    expect(zoomed(past, 0.5)).toEqual({ spanSeconds: 50, endSeconds: NOW - 45 });
    expect(zoomed({ ...past, endSeconds: null }, 2)).toEqual({ spanSeconds: 200, endSeconds: null });
  });

  it('follows the present once it is moved up to it, and stops when moved back', () => {
    const following = withinPast(shifted(past, 0.5, NOW), NOW);
    expect(following).toEqual({ spanSeconds: 100, endSeconds: null });
    expect(withinPast(shifted(following, -0.5, NOW), NOW).endSeconds).toBe(NOW - 50);
  });

  it('widens a tiny selection on both sides', () => {
    expect(rangeBetween([NOW - 101, NOW - 99], NOW)).toEqual({ spanSeconds: 10, endSeconds: NOW - 95 });
  });

  it.each([
    [HOUR, 10],
    [6 * HOUR, 60],
    [DAY, 300],
    [7 * DAY, 1800],
    [30 * DAY, 2 * HOUR],
    [365 * DAY, DAY],
  ])('of %d s gets steps of %d s from the daemon', (spanSeconds, stepSeconds) => {
    const points = pointsFor({ spanSeconds, endSeconds: null });
    const plan = planOf({ fromSeconds: NOW - spanSeconds, toSeconds: NOW, points }, NOW + 0.01);
    expect(plan.stepSeconds).toBe(stepSeconds);
  });
});

describe('a history', () => {
  const breaksIn = (ticks) =>
    samplesOf({ stepSeconds: 1, points: ticks.map((tickSeconds) => ({ tickSeconds })), outages: [] })
      .filter(({ point }) => !point)
      .map(({ seconds }) => seconds);

  it('is broken at a silence, but not at missed turns or between the posts of a slow sender', () => {
    expect(breaksIn([0, 1, 2, 8, 9, 21, 22])).toEqual([15]);
    expect(breaksIn([0, 30, 60, 90, 300])).toEqual([195]);
    expect(breaksIn([0, 1000])).toEqual([500]);
  });

  it('counts only the time of its spells that lies in the range', () => {
    const spells = [
      { state: 'outage', startSeconds: 0, endSeconds: 130 },
      { state: 'stale', startSeconds: 300, endSeconds: 480 },
      { state: 'outage', startSeconds: 980, endSeconds: null },
    ];
    expect(spellsSentence(spells, [100, 1000])).toBe('2 outages (50 s), 1 stale spell (3 min)');
  });

  it('gives lengths of time in whole units', () => {
    const texts = [-1, 119, 120, 90 * 60, 47 * HOUR, 400 * DAY].map(durationText);
    expect(texts).toEqual(['0 s', '119 s', '2 min', '90 min', '47 h', '400 days']);
  });
});
