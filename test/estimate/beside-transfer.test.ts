import { expect, it } from 'vitest';
import { besideTransfer } from '../../src/estimate/beside-transfer.js';
import { estimated, given, unknown } from '../../src/estimate/figure.js';

const ESTIMATE = {
  capacityBps: unknown('Not seen.'),
  bufferSeconds: estimated(0.062, 0.06, 0.064),
  crossCarriedBps: estimated(19e6, 18e6, 20e6),
};

it("bounds the capacity and the buffer by the transfer's rate, and calls none of it other traffic", () => {
  expect(besideTransfer({ estimate: ESTIMATE, periods: [] }, { transferBps: 20e6 }).estimate).toMatchObject({
    capacityBps: { status: 'at-least', value: 20e6 },
    bufferBytes: { status: 'at-least', value: 150e3 },
    crossCarriedBps: { status: 'unknown' },
  });
});

it.each([
  [30e6, 'estimated'],
  [10e6, 'at-least'],
])('leaves a capacity of %d, which the echoes showed, %s', (bps, status) => {
  const estimate = { ...ESTIMATE, capacityBps: estimated(bps, 0.9 * bps, 1.1 * bps) };
  expect(besideTransfer({ estimate, periods: [] }, { transferBps: 20e6 }).estimate.capacityBps.status).toBe(
    status,
  );
});

it('says why, in each period too, and keeps a capacity that was given', () => {
  const { estimate, periods } = besideTransfer(
    { estimate: ESTIMATE, periods: [{ state: 'loaded' }] },
    { transferBps: 20e6 },
  );
  expect(estimate.capacityBps.reason).toContain('transfer reached');
  expect(periods).toMatchObject([
    { state: 'loaded', crossCarriedBps: { reason: expect.stringContaining('own transfer') } },
  ]);
  const capacityOf = (capacityBps, transferBps) =>
    besideTransfer({ estimate: { ...ESTIMATE, capacityBps }, periods: [] }, { transferBps }).estimate
      .capacityBps;
  expect(capacityOf(given(5e6), 20e6)).toEqual(given(5e6));
  expect(capacityOf(ESTIMATE.capacityBps, 0)).toEqual(ESTIMATE.capacityBps);
});

it('leaves other flows alone', () => {
  expect(besideTransfer({ estimate: ESTIMATE, periods: [] }, {}).estimate).toBe(ESTIMATE);
});
