import { mean, standardDeviation } from 'simple-statistics';
import { expect, test } from 'vitest';
import { Lognormal } from '../../src/numerics/lognormal.js';
import { Random } from '../../src/numerics/random.js';

const law = new Lognormal(30, 15);
const random = new Random(1);
const sample = (draw) => Array.from({ length: 100_000 }, draw);

test('draws have the mean and the deviation that were asked for', () => {
  const values = sample(() => law.draw(random));
  expect(mean(values) / 30).toBeCloseTo(1, 2);
  expect(standardDeviation(values) / 15).toBeCloseTo(1, 1);
});

test('length-biased draws have the mean E[X²] / E[X]', () => {
  expect(mean(sample(() => law.drawLengthBiased(random))) / ((30 ** 2 + 15 ** 2) / 30)).toBeCloseTo(1, 2);
});
