import { expect, it, onTestFinished, vi } from 'vitest';
import { monotonicSeconds, ORIGIN_SECONDS } from '../../../src/live/clock.js';
import { KernelClock } from '../../../src/live/socket/kernel-clock.js';

it('follows a step of the date, so that it cannot pass for a delay', () => {
  let aheadSeconds = 0;
  const dateSeconds = () => monotonicSeconds() + aheadSeconds;
  function clock_gettime(_, time) {
    const seconds = dateSeconds();
    time.writeBigInt64LE(BigInt(ORIGIN_SECONDS + Math.floor(seconds)));
    time.writeBigInt64LE(BigInt(Math.floor(1e9 * (seconds % 1))), 8);
    return 0;
  }
  const date = vi.spyOn(Date, 'now').mockImplementation(() => 1000 * (ORIGIN_SECONDS + dateSeconds()));
  onTestFinished(() => date.mockRestore());
  const clock = new KernelClock({ clock_gettime });
  clock.review(monotonicSeconds());
  expect(clock.steps).toBe(0);

  aheadSeconds = 3600;
  const [beforeSeconds, stamp] = [monotonicSeconds(), Buffer.alloc(16)];
  clock_gettime(0, stamp);
  clock.review(monotonicSeconds());
  expect(clock.steps).toBe(1);
  expect(clock.secondsIn(stamp, 0)).toBeGreaterThan(beforeSeconds - 1e-4);
  expect(clock.secondsIn(stamp, 0)).toBeLessThan(monotonicSeconds());
});
