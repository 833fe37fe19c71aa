import { mean, sampleVariance } from 'simple-statistics';
import { describe, expect, test } from 'vitest';
import type { Figure } from '../../src/estimate/report.js';
import { Random } from '../../src/numerics/random.js';
import type { Truth } from '../../src/simulate/truth.js';
import { accuracyOver, misleadingFiguresOf } from '../../src/validate/accuracy.js';
import { compareEstimators } from '../../src/validate/comparison.js';
import { RunBootstrap, statisticOf } from '../../src/validate/error-statistics.js';
import { SCORED_FIGURES, misleads, trueValueOf } from '../../src/validate/judge.js';
import type { Run } from '../../src/validate/run.js';

const TRUTH = { seed: 9, queue: 'drop-tail', probesDroppedAtBottleneck: 50, bufferPackets: 100 } as Truth;
const UNKNOWN: Figure = { status: 'unknown', value: null, low: null, high: null, reason: 'why' };
const estimated = (value: number, low = value, high = value): Figure => ({
  status: 'estimated',
  value,
  low,
  high,
  reason: null,
});
const atLeast = (value: number): Figure => ({ ...UNKNOWN, status: 'at-least', value });

function runWith({ figure = UNKNOWN, errors = {}, truth = {} }) {
  const estimate = {
    ...Object.fromEntries(SCORED_FIGURES.map((name) => [name, UNKNOWN])),
    bufferPackets: figure,
  };
  return {
    truth: { ...TRUTH, ...truth },
    estimates: { told: estimate, blind: { ...estimate, bufferPackets: UNKNOWN } },
    errors: [{ probes: 1000, bufferPackets: new Map(Object.entries(errors)) }],
  } as Run;
}

test.each([
  ['far off, with an interval that misses', estimated(130, 125, 135), {}, true],
  ['far off, with an interval that holds the truth', estimated(130, 95, 160), {}, false],
  ['a little off, with an interval that misses', estimated(120), {}, false],
  ['a lower bound well above the truth', atLeast(120), {}, true],
  ['a lower bound far below the truth', atLeast(10), {}, false],
  ['right, but under RED', estimated(100), { queue: 'red' }, true],
  ['right, but with no overflow', estimated(100), { probesDroppedAtBottleneck: 0 }, true],
  ['right, but under CoDel', estimated(100), { queue: 'codel' }, true],
  [
    'right, where a byte limit dropped all but the probes',
    estimated(100),
    { probesDroppedAtBottleneck: 0, bufferLimitBytes: 9e4, packetsDropped: 40 },
    false,
  ],
  ['unknown', UNKNOWN, { queue: 'red' }, false],
])('whether a buffer misleads: %s', (_, figure, truth, expected) => {
  expect(misleads('bufferPackets', figure, { ...TRUTH, ...truth } as Truth)).toBe(expected);
});

test('a bucket misleads where the link has none', () => {
  expect(misleads('burstBytes', estimated(9e4), { ...TRUTH, burstBytes: null })).toBe(true);
  expect(misleads('burstBytes', estimated(9e4), { ...TRUTH, burstBytes: 1e5 })).toBe(false);
});

test('where few probes were dropped, the buffer is held against the backlog that all drops met', () => {
  const truth = { ...TRUTH, bufferSeconds: 0.3, overflowWaitSeconds: 0.1 };
  expect(trueValueOf('bufferSeconds', truth)).toBe(0.3);
  expect(trueValueOf('bufferSeconds', { ...truth, probesDroppedAtBottleneck: 2 })).toBe(0.1);
});

test('accuracy counts no answer as a miss, and misleading figures over all runs', () => {
  const figures = [estimated(100, 98, 102), estimated(105, 104, 110), estimated(150, 140, 160), atLeast(40)];
  const unseen = runWith({ figure: estimated(100), truth: { probesDroppedAtBottleneck: 0 } });
  const [told, blind] = accuracyOver([...figures.map((figure) => runWith({ figure })), unseen]);
  expect(told).toMatchObject({
    runs: 4,
    answeredShare: 3 / 4,
    withinToleranceShare: 2 / 4,
    medianError: expect.closeTo((0.05 + 0.5) / 2),
    coverageShare: 1 / 3,
    medianIntervalWidth: 0.06,
    misleadingShare: 2 / 5,
  });
  expect(blind).toMatchObject({
    answeredShare: 0,
    medianError: null,
    coverageShare: null,
    misleadingShare: 0,
  });
  expect(misleadingFiguresOf(unseen)).toMatchObject([
    { seed: 9, mode: 'told', figure: 'bufferPackets', truth: null },
  ]);
});

describe('comparing estimators', () => {
  const errorsOfII = [0.1, -0.05, 0.3, 0.02];
  const runs = errorsOfII.map((error, index) =>
    runWith({ errors: { I: 2 * error, II: error, VI: index === 0 ? 0.001 : null, VIII: null, XI: 0 } }),
  );
  const { bestScheme, referenceScheme, scores } = compareEstimators(runs, 'bufferPackets', 1);
  const [I, II, VI, VIII, XI] = scores;

  test('bias, variance and RMSE are those of simple-statistics', () => {
    expect(II.bias.value).toBeCloseTo(mean(errorsOfII), 12);
    expect(II.variance.value).toBeCloseTo(sampleVariance(errorsOfII), 12);
    expect(II.rmse.value).toBeCloseTo(Math.sqrt(mean(errorsOfII.map((error) => error ** 2))), 12);
    expect(II.withinTenPercentShare).toBe(3 / 4);
  });

  test('the reference is neither exact nor a scheme that rarely answers', () => {
    expect([bestScheme, referenceScheme]).toEqual(['XI', 'II']);
    expect(XI.relativeEfficiency.value).toBeNull();
  });

  test('twice the error is a quarter of the efficiency, in every paired resample', () => {
    expect(I.relativeEfficiency).toEqual({ value: 0.25, low: 0.25, high: 0.25 });
  });

  test('one answer has no interval, and none has no statistics', () => {
    expect(VI).toMatchObject({ answeredShare: 1 / 4, rmse: { value: 0.001, low: null, high: null } });
    expect(VIII).toMatchObject({ answeredShare: 0, bias: { value: null }, rmse: { value: null } });
  });
});

test("the bias's interval is the normal one, ±1.96 σ/√n", () => {
  const random = new Random(1);
  const errors = Array.from({ length: 400 }, () => random.normal());
  const { low, high } = statisticOf(new RunBootstrap(400, 2).momentsOf(errors).map(({ bias }) => bias));
  expect((high! - low!) / (2 * 1.96 * Math.sqrt(sampleVariance(errors) / 400))).toBeCloseTo(1, 1);
});
