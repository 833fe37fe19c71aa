import { describe, expect, it } from 'vitest';
import { AnalysisBudget } from '../../../src/daemon/paths/analysis-budget.js';
import { refreshed } from '../../../src/daemon/paths/refresh.js';
import { analyzeFlow } from '../../../src/estimate/analyze.js';
import { concatBatches, LOST, sliceBatch } from '../../../src/probes/batch.js';
import { flowOf } from '../../../src/probes/flow.js';
import { sampleProbes } from '../sample-probes.js';

const probes = sampleProbes(7000);
const report = analyzeFlow(flowOf(sliceBatch(probes, 0, 5000)));
const slid = (count) => concatBatches([sliceBatch(probes, count, 5000 + count)]);

describe('a refreshed report', () => {
  it('has the counts, the loss and the waits that a new analysis finds', () => {
    const [quick, full] = [refreshed(report, slid(500)), analyzeFlow(flowOf(slid(500)))];
    expect(quick.flow).toEqual(full.flow);
    expect(quick.flow.lost).not.toBe(report.flow.lost);
    expect(quick.input.startSeconds).toBe(full.input.startSeconds);
    expect(quick.moments.lossProbability).toBeCloseTo(full.moments.lossProbability, 9);
    for (const name of ['waitP50Seconds', 'waitP90Seconds', 'waitP99Seconds'])
      expect(quick.estimate[name].value).toBeCloseTo(full.estimate[name].value, 7);
    expect(quick.periods.reduce((sum, { sent }) => sum + sent, 0)).toBe(5000);
    expect(quick.estimate.bufferSeconds).toEqual(report.estimate.bufferSeconds);
  });

  it.each([
    ['the waits rise', (received) => received + 0.02],
    ['the route gets shorter', (received) => received - 0.005],
    ['nothing arrives', () => LOST],
  ])('is not given once, for a second, %s', (_what, change) => {
    const window = slid(250);
    for (let i = 4750; i < 5000; i++) window.receivedSeconds[i] = change(window.receivedSeconds[i]);
    expect(refreshed(report, slid(250))).toBeDefined();
    expect(refreshed(report, window)).toBeUndefined();
  });

  it('is not given once much of the window is new', () => {
    expect(refreshed(report, slid(1600))).toBeUndefined();
  });
});

describe('the budget', () => {
  it('spaces the full analyses only as far as their cost asks', async () => {
    const budget = new AnalysisBudget(1, 1);
    for (let i = 0; i < 200; i++) await budget.spend(Promise.resolve({ costSeconds: 0.008 }));
    expect([1, 37, 38, 100, 250, 1000].map((paths) => budget.strideFor(paths))).toEqual([1, 1, 2, 4, 8, 16]);
  });

  it('is backlogged while three analyses a thread are under way, however they end', async () => {
    const budget = new AnalysisBudget(2, 1);
    const spend = () => budget.spend(Promise.reject(new Error('failed')));
    const five = Array.from({ length: 5 }, spend);
    expect(budget.isBacklogged).toBe(false);
    const all = Promise.allSettled([...five, spend()]);
    expect(budget.isBacklogged).toBe(true);
    await all;
    expect(budget.isBacklogged).toBe(false);
  });
});
