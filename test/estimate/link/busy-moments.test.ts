import { describe, expect, it } from 'vitest';
import { BusyMoments } from '../../../src/estimate/link/busy-moments.js';
import { batchOf, evenly, MS, range } from '../built.js';

/** A probe a second. A packet is sent half a second after probe 50, and has this delay. */
function wasQueued(delayMsAt, delayMs, serviceMs) {
  const moments = new BusyMoments(
    batchOf(
      range(100, (i) => delayMsAt(i) * MS),
      evenly(100, 1),
    ),
  );
  return moments.wasQueued(50.5, 50.5 + delayMs * MS, serviceMs * MS);
}

describe('a packet stood in a queue', () => {
  // One second from a probe of 10 ms, drift allows a floor of 10.2 ms.
  it.each([
    [true, 12.3, 12.3, 1],
    [false, 12.1, 20, 1],
    [false, 20, 12.1, 1],
    [true, 10.55, 10.55, 0.01],
    [false, 10.45, 10.45, 0.01],
  ])(
    'is %s after a probe of %d ms, with a delay of %d ms and a service time of %d ms',
    (expected, probeMs, ...packet) => {
      expect(wasQueued((i) => (i === 50 ? probeMs : 10), ...packet)).toBe(expected);
    },
  );

  it.each([
    ['earlier', (i) => (i < 45 ? 10 : 20)],
    ['later', (i) => (i < 55 ? 20 : 10)],
  ])('by a floor that shows only %s', (_, delayMsAt) => expect(wasQueued(delayMsAt, 20, 1)).toBe(true));

  it("is not read into a clock's drift, or before the first probe", () => {
    expect(wasQueued((i) => 10 + 0.15 * i, 20, 0.01)).toBe(false);
    expect(new BusyMoments(batchOf([0.01, NaN, 0.5])).wasQueued(-1, 0, MS)).toBe(false);
  });

  it.each([
    [true, 0.16, 1, 45],
    [false, 0.14, 1, 45],
    [true, 0.04, 0.01, 69],
    [false, 0.02, 0.01, 45],
    [false, 0.16, 1, 29],
    [false, 0.16, 1, 70],
  ])(
    'is %s in a steady jitter of %d ms, with a service time of %d ms and probe %d lost',
    (expected, jitterMs, serviceMs, lost) => {
      expect(wasQueued((i) => (i === lost ? NaN : 50 + jitterMs * (i % 2)), 50, serviceMs)).toBe(expected);
    },
  );
});
