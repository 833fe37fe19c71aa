import { mean, standardDeviation } from 'simple-statistics';
import { expect, it } from 'vitest';
import { Schedule } from '../../../src/live/sender/schedule.js';
import { Random } from '../../../src/numerics/random.js';

const scheduleOf = (spacing) => new Schedule({ probesPerSecond: 200, spacing }, new Random(1), 0);

it('keeps the Poisson rate although every probe leaves late', () => {
  const schedule = scheduleOf('poisson');
  const gaps = Array.from({ length: 20_000 }, () => {
    const { dueSeconds } = schedule;
    schedule.advance(dueSeconds + 0.001);
    return schedule.dueSeconds - dueSeconds;
  });
  // An exponential law's deviation equals its mean.
  expect(mean(gaps) * 200).toBeCloseTo(1, 1);
  expect(standardDeviation(gaps) * 200).toBeCloseTo(1, 1);
});

it.each(['poisson', 'periodic'])('sends no burst after a stall (%s)', (spacing) => {
  const schedule = scheduleOf(spacing);
  schedule.advance(1.001);
  expect(schedule.dueSeconds).toBeGreaterThan(1.001);
});

it('keeps the phase of periodic probes through a stall', () => {
  const schedule = scheduleOf('periodic');
  schedule.advance(1.001);
  expect(schedule.dueSeconds).toBeCloseTo(1.005, 9);
});
