import { mean, standardDeviation } from 'simple-statistics';
import { expect, it } from 'vitest';
import { PairSchedule, Schedule } from '../../../src/live/sender/schedule.js';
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

function pairsIn(seconds, probesPerSecond, isLostAt: (at: number) => boolean = () => false) {
  const schedule = new PairSchedule({ probesPerSecond, pairs: true }, new Random(1), 0);
  let count = 0;
  for (let at; (at = schedule.dueSeconds) < seconds; count++) {
    schedule.advance(at);
    for (let probe = 0; probe < 2; probe++) schedule.noteFate(isLostAt(at), at);
  }
  return count;
}

it.each([
  [50, 1],
  [200, 4],
  [5000, 4],
])('at %d probes a second, adds %d pairs a second', (probesPerSecond, pairsPerSecond) => {
  expect(pairsIn(1000, probesPerSecond) / 1000 / pairsPerSecond).toBeCloseTo(1, 1);
});

it('all but stops the pairs while the path drops them, and resumes when it does not', () => {
  expect(pairsIn(100, 200, () => true)).toBeLessThan(18);
  expect(pairsIn(100, 200, (at) => at < 10)).toBeGreaterThan(200);
});
