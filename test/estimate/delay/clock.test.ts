import { describe, expect, it } from 'vitest';
import { overtakenShare } from '../../../src/estimate/delay/reordering.js';
import { resolutionOf } from '../../../src/estimate/delay/resolution.js';
import { atTypicalSize, secondsPerByteOf } from '../../../src/estimate/delay/size-effect.js';
import { tickOf } from '../../../src/estimate/delay/tick.js';
import { evenly, MS, poissonFifo, poissonTimes, range, timedOf, uniforms, waitsFrom } from '../built.js';

it('keeps the timed probes, their places, and which follow a loss', () => {
  const timed = timedOf([NaN, 0.5, Infinity, 0.7, NaN, NaN, 0.4], evenly(7, 1), [10, 20, 30, 40, 50, 60, 70]);
  expect([...timed.index]).toEqual([1, 3, 6]);
  expect([...timed.followsLoss]).toEqual([1, 0, 1]);
  expect([...timed.delaySeconds]).toEqual([0, 0.2, -0.1]);
  expect([...timed.sentSeconds]).toEqual([1, 3, 6]);
  expect([...timed.bytes]).toEqual([20, 40, 70]);
  expect(timed.typicalBytes).toBe(40);
});

describe('the effect of size', () => {
  const mixed = (sizes, perByte, count = 90) => {
    const bytes = range(count, (i) => sizes[i % sizes.length]);
    return timedOf(
      bytes.map((size, i) => size * perByte + (i < count - sizes.length ? 5 * MS * (i % 7) + MS : 0)),
      undefined,
      bytes,
    );
  };

  it('is the slope of the fastest probes, and is taken off at the typical size', () => {
    const timed = mixed([100, 600, 1100], 1e-6);
    expect(secondsPerByteOf(timed)).toBeCloseTo(1e-6, 12);
    const [small, typical, large] = atTypicalSize(timed, 1e-6).delaySeconds.slice(-3);
    expect([small, large].map((delay) => Math.abs(delay - typical) < 1e-9)).toEqual([true, true]);
    expect(typical).toBe(timed.delaySeconds[88]);
  });

  it.each([
    ['larger probes are faster', mixed([100, 600, 1100], -1e-6)],
    ['the sizes are much the same', mixed([120, 130], 1e-6)],
    ['each size has too few probes', mixed([100, 600, 1100], 1e-6, 57)],
    ['there is one size', mixed([100], 1e-6)],
  ])('is none when %s', (_, timed) => expect(secondsPerByteOf(timed)).toBe(0));
});

describe("the clocks' step", () => {
  const times = poissonTimes(500, 0.0123);
  const delays = uniforms(500).map((share) => 0.2 * share);
  const floored = (value, step) => step * Math.floor(value / step);

  it.each([1e-6, 1e-4, 0.004, 0.015625])('is found in delays rounded to %d s', (step) => {
    expect(
      resolutionOf(
        timedOf(
          delays.map((delay) => floored(delay, step)),
          times,
        ),
      ),
    ).toBeCloseTo(step, 9);
  });

  it('is found in rounded arrivals, and in spite of a few values that miss it', () => {
    const rounded = delays.map(
      (delay, i) => floored(times[i] + delay, MS) - times[i] + (i % 100 === 50 ? 3e-4 : 0),
    );
    expect(resolutionOf(timedOf(rounded, times))).toBe(MS);
  });

  it('is not read from exact delays, nor from even probes with one delay', () => {
    expect(resolutionOf(timedOf(delays, times))).toBe(1e-8);
    expect(resolutionOf(timedOf(range(500, () => 0.02)))).toBe(1e-8);
  });
});

describe('a tick', () => {
  const { times, waits } = poissonFifo(0.97, { count: 1000 });
  const jitter = uniforms(1000);
  const onTick = (sent, tick) =>
    waits.map((wait, i) => tick * Math.ceil((sent[i] + wait) / tick) + 0.1 * tick * jitter[i] - sent[i]);

  it.each([0.00025, 0.001, 0.01])('of %d s shows through jitter', (seconds) => {
    expect(tickOf(timedOf(onTick(times, seconds), times))).toEqual({ seconds, isSendersToo: false });
  });

  it("is the hosts' when the sends keep it too", () => {
    const sent = evenly(1000, 0.007);
    expect(tickOf(timedOf(onTick(sent, MS), sent))).toEqual({ seconds: MS, isSendersToo: true });
  });

  it("is not the link's own lattice, nor an even sender's rhythm", () => {
    expect(tickOf(timedOf(waits, times))).toBeNull();
    expect(tickOf(timedOf(jitter.map((share) => 1e-6 * share)))).toBeNull();
  });
});

it('counts the probes that were overtaken by more than noise', () => {
  // Probes are 10 ms apart, so one that is 25 ms late is overtaken, and one 10.1 ms late only just.
  const lateEvery = (seconds) => waitsFrom(range(100, (i) => (i % 10 === 0 ? seconds : 0)));
  expect(overtakenShare(lateEvery(25 * MS))).toBe(0.1);
  expect(overtakenShare(lateEvery(10.1 * MS))).toBe(0);
});
