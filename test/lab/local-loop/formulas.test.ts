import { expect, test } from 'vitest';
import { meanValueGoodputBps, squareRootRates } from '../../../src/lab/local-loop/results/formulas.js';
import { resolveModel } from '../../../src/lab/local-loop/model.js';
import { expectNear } from '../near.js';

// Loss (%), timeouts (%) and round trip from the paper's Tables 3 to 5, and the kbit/s of its Table 7.
test.each([
  [0, 0, 0.1, 1112.9],
  [0, 0, 0.21, 538.9],
  [4.19, 0.16, 1.77, 39.8],
  [7.32, 0.6, 2.21, 23.6],
  [0, 0, 0.16, 702.7],
  [0, 0, 0.25, 464.1],
  [3.9, 0.16, 1.86, 39.1],
  [7.25, 0.6, 2.22, 23.6],
  [0.2, 0.15, 0.59, 195],
  [0.19, 0.17, 0.6, 188.5],
  [1.81, 0.24, 2.95, 34.9],
  [5.13, 0.68, 2.96, 20.6],
])('formula (1) turns %d, %d and %d s into %d', (loss, timeouts, roundTripSeconds, kbps) => {
  const flow = {
    lossProbability: loss / 100,
    timeoutProbability: timeouts / 100,
    idleRestartProbability: 0.0165,
    roundTripSeconds,
  };
  const { asPrintedBps, asTabulatedBps } = squareRootRates(flow, 1500);
  expectNear(asTabulatedBps, 1000 * kbps, 0.03);
  if (loss > 0) expect(asPrintedBps).toBeLessThan(0.92 * 1000 * kbps);
});

test('formula (3) is 100 Mbit/s over the users beyond 5,000, and nothing up to there', () => {
  const goodputWith = (sources) => meanValueGoodputBps(resolveModel({ sources }));
  expect([2500, 5000].map(goodputWith)).toEqual([null, null]);
  expect(goodputWith(7500)).toBeCloseTo(40_000);
  expect(goodputWith(10_000)).toBeCloseTo(20_000);
});
