import { describe, expect, it } from 'vitest';
import { delayRangeBufferSeconds, lossPairBufferSeconds } from '../../src/estimate/baselines.js';
import {
  around,
  asLowerBound,
  atLeast,
  estimated,
  given,
  product,
  unknown,
  widened,
} from '../../src/estimate/figure.js';
import { fullPacketSecondsAt, isDataSize, isPossibleSize } from '../../src/estimate/packet-sizes.js';
import { probesWhere } from '../../src/estimate/probes-where.js';
import { normalEvidence } from '../../src/estimate/significance.js';
import { batchOf, range } from './built.js';

const partsOf = ({ status, value, low, high, reason }) => [status, value, low, high, reason];

describe('a figure', () => {
  it.each([
    [estimated(5, 4, 7), ['estimated', 5, 4, 7, null]],
    [estimated(5, 6, 4), ['estimated', 5, 5, 5, null]],
    [estimated(-1, -3, 2), ['estimated', 0, 0, 2, null]],
    [around(5, 2), ['estimated', 5, 3, 7, null]],
    [given(5), ['given', 5, null, null, null]],
    [unknown('Why.'), ['unknown', null, null, null, 'Why.']],
    [atLeast(5, 'Why.'), ['at-least', 5, null, null, 'Why.']],
    [atLeast(0, 'Why.'), ['unknown', null, null, null, 'Why.']],
    [widened(estimated(5, 4, 7), 1), ['estimated', 5, 3, 8, null]],
    [widened(given(5), 1), ['given', 5, null, null, null]],
    [asLowerBound(estimated(5, 4, 7), 'Why.'), ['at-least', 4, null, null, 'Why.']],
    [asLowerBound(given(5), 'Why.'), ['given', 5, null, null, null]],
  ])('is never negative, and lies in its interval (%#)', (figure, parts) =>
    expect(partsOf(figure)).toEqual(parts),
  );

  it.each([
    [estimated(5, 4, 7), estimated(3, 2, 4), ['estimated', 30, 16, 56, null]],
    [estimated(5, 4, 7), given(3), ['estimated', 30, 24, 42, null]],
    [given(5), estimated(3, 2, 4), ['estimated', 30, 20, 40, null]],
    [atLeast(5, 'One.'), estimated(3, 2, 4), ['at-least', 20, null, null, 'One.']],
    [estimated(5, 4, 7), atLeast(3, 'Other.'), ['at-least', 24, null, null, 'Other.']],
    [unknown('One.'), unknown('Other.'), ['unknown', null, null, null, 'One.']],
    [given(5), unknown('Other.'), ['unknown', null, null, null, 'Other.']],
  ])('times another is as good as the worse of them (%#)', (figure, factor, parts) =>
    expect(partsOf(product(figure, factor, 2))).toEqual(parts),
  );
});

describe('the simple readings of a buffer', () => {
  const probes = batchOf([3, 9, NaN, 7, 2, 12, 6, NaN, NaN, 10], range(10));

  it('are the range of the delays, and the median wait beside a loss', () => {
    // Beside a loss are 9, 7, 6 and 10, over a smallest delay of 2.
    expect([delayRangeBufferSeconds(probes), lossPairBufferSeconds(probes)]).toEqual([10, 6]);
  });

  it('are none without a wait or a loss', () => {
    const even = batchOf([2, 2, 2], range(3));
    expect([delayRangeBufferSeconds(even), lossPairBufferSeconds(even)]).toEqual([null, null]);
  });
});

it('knows the sizes of packets on real links', () => {
  const sizes = [80, 500, 1514, 1700, 3000, 8500, 9216, 9500];
  expect(sizes.filter(isDataSize)).toEqual([500, 1514, 1700]);
  expect(sizes.filter(isPossibleSize)).toEqual([80, 500, 1514, 1700, 9216]);
  expect(fullPacketSecondsAt(10e6)).toBeCloseTo(1.2112e-3, 9);
});

it('counts no evidence in a statistic below chance', () => {
  expect([-3, 0, 3, 4].map(normalEvidence)).toEqual([0, 0, 4.5, 8]);
});

it('keeps every column of the probes that it picks', () => {
  const odd = probesWhere(batchOf([1, 2, 3, 4], range(4), [10, 20, 30, 40]), (i) => i % 2 === 1);
  expect([odd.seq, odd.sentSeconds, odd.receivedSeconds, odd.bytes].map((column) => [...column])).toEqual([
    [1, 3],
    [1, 3],
    [3, 7],
    [20, 40],
  ]);
});
