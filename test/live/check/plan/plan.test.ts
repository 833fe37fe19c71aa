import { describe, expect, it } from 'vitest';
import { analyzeFlow } from '../../../../src/estimate/analyze.js';
import { Budget } from '../../../../src/live/check/plan/budget.js';
import { deliveryOf, lostAmong } from '../../../../src/live/check/plan/delivery.js';
import { Gauge } from '../../../../src/live/check/plan/gauge.js';
import type { Feedback } from '../../../../src/live/check/steps.js';
import type { LinkSpec } from '../../../../src/simulate/scenario.js';
import { batchFrom, LOST, paced, throughQueue, UNTIMED, type Row } from '../../../estimate/own-load/loads.js';
import { simulatedCheck, type Conditions } from './simulated-check.js';

const feedbackOf = (rows: Row[], sentPackets = rows.length, elapsedSeconds = 0): Feedback => ({
  elapsedSeconds,
  load: batchFrom(rows),
  companion: batchFrom([]),
  sentPackets,
  stepStarts: [0],
  isStepSent: false,
  isHostLimited: false,
});
const arriving = (count: number) => paced(count, 1).map((sent): Row => [sent, 0]);

describe('the delivery', () => {
  it('gives the rates of the newest packets, whose untimed ones arrived', () => {
    const rows = throughQueue(paced(400, 0.5), { limitMs: 20 });
    const { sentBps, deliveredBps, lostShare, leastDelaySeconds } = deliveryOf(
      batchFrom([...rows, [200, UNTIMED]]),
      0.05,
    )!;
    expect([sentBps, deliveredBps].map((bps) => Math.round(bps / 1e5))).toEqual([160, 80]);
    expect([lostShare, Math.round(1000 * leastDelaySeconds)]).toEqual([0.5, 40]);
    expect([lostAmong(batchFrom(rows), 300), lostAmong(batchFrom(rows), 300, 310)]).toEqual([50, 5]);
  });

  it('is exact for pairs, and needs a few packets', () => {
    expect(
      deliveryOf(batchFrom(paced(20, 20, 0, 2).map((sent): Row => [sent, 0])), 0.05)!.deliveredBps,
    ).toBeCloseTo(8e5, 0);
    expect(deliveryOf(batchFrom(paced(6, 50).map((sent): Row => [sent, 0])), 0.05)).toBeNull();
  });
});

describe('the gauge', () => {
  it('takes the capacity from a shortfall of a quarter, and follows the standing wait', () => {
    const gauge = new Gauge();
    const after = (rows: Row[]) => (
      gauge.update(feedbackOf(rows)),
      gauge.noteShortfall(),
      Math.round(gauge.capacityBps / 1e5)
    );
    expect([
      after([]),
      gauge.standingSeconds,
      after(arriving(100)),
      after(throughQueue(paced(200, 0.8))),
    ]).toEqual([0, 0, 0, 0]);
    expect(after(throughQueue(paced(200, 0.7)))).toBe(80);
    expect(gauge.standingSeconds).toBeCloseTo(0.045, 2);
  });
});

describe('the budget', () => {
  it('keeps near what has arrived until the capacity is known', () => {
    expect(
      [0, 40, 99].map((sent) => new Budget(1000).allowedPackets(feedbackOf(arriving(10), sent), 0)),
    ).toEqual([52, 12, 2]);
  });

  it('is 4.5 seconds of the link, and what arrived ahead of it', () => {
    const budget = new Budget(1000);
    expect(budget.allowedPackets(feedbackOf(arriving(100), 100, 1), 8e6)).toBe(4400);
    expect(budget.allowedPackets(feedbackOf([...arriving(900), [900, LOST]], 1000, 1.5), 8e6)).toBe(3800);
  });
});

describe('a check of a simulated link', () => {
  const PACKET_SECONDS = (8 * 1514) / 5e6;
  function check(link: Partial<LinkSpec>, conditions?: Conditions) {
    const run = simulatedCheck({ capacityBps: 5e6, delaySeconds: 0.015, ...link }, conditions);
    return { ...run, ...analyzeFlow(run.flow) };
  }
  const error = (figure: { value: number | null }, truth: number) => Math.abs(figure.value! / truth - 1);

  it.each([
    ['drop-tail', { bufferPackets: 25 }, 2.5],
    ['drop-tail', { bufferPackets: 30, slots: { minSeconds: 0.002, maxSeconds: 0.006 } }, 2.5],
    ['aqm', { queue: { kind: 'codel' } }, 2.5],
    ['aqm', { queue: { kind: 'pie' } }, 3.5],
    ['aqm', { bufferPackets: 160, red: { minPackets: 7, maxPackets: 20, weight: 0.05 } }, 2.5],
    ['fair', { queue: { kind: 'fq-codel' } }, 2.5],
    ['policer', { queue: { kind: 'policer', burstBytes: 50_000, peakBps: 1e9 } }, 3.5],
  ] as [string, Partial<LinkSpec>, number][])(
    'names %s on %j, and stops once it knows',
    (queue, link, linkSeconds) => {
      const { diagnosis, estimate, ...run } = check(link);
      expect(diagnosis.queue).toBe(queue);
      expect(error(estimate.capacityBps, 5e6)).toBeLessThan(0.05);
      expect(run.linkSeconds).toBeLessThan(linkSeconds);
    },
  );

  it('floods only a buffer that the mild overload does not fill, and stops at its overflow', () => {
    const deep = check({ bufferPackets: 150 });
    expect(deep.labels).toEqual([
      'timing the idle path',
      'finding the capacity',
      'letting the queue drain',
      'overloading the link mildly',
      'filling the buffer',
    ]);
    expect(error(deep.estimate.bufferSeconds, 150 * PACKET_SECONDS)).toBeLessThan(0.05);
    expect(deep.linkSeconds).toBeLessThan(4.4);
    expect(check({ bufferPackets: 25 }).labels).toHaveLength(4);
  });

  it('does not take random loss for the answer', () => {
    const { estimate } = check({ bufferPackets: 150, randomLoss: 0.06 });
    expect(error(estimate.bufferSeconds, 150 * PACKET_SECONDS)).toBeLessThan(0.05);
  });

  it.each([100, 2.5])('spends a bucket that is emptied at %d times the rate', (peak) => {
    const { estimate, linkSeconds } = check({
      bufferPackets: 40,
      shaper: { burstBytes: 625_000, peakBps: peak * 5e6 },
    });
    expect(error(estimate.capacityBps, 5e6)).toBeLessThan(0.02);
    expect(error(estimate.burstBytes, 625_000)).toBeLessThan(0.05);
    expect(linkSeconds).toBeLessThan(6);
  });

  it.each([
    ['a bottomless buffer', {}],
    ['a slow link', { capacityBps: 2e5 }],
    ['a long path', { delaySeconds: 0.3 }],
  ])('sends under five seconds of the link into %s', (_, link) => {
    const { linkSeconds, seconds, estimate } = check(link);
    expect([
      linkSeconds < 5,
      seconds < 6.9,
      estimate.capacityBps.status,
      estimate.bufferSeconds.status,
    ]).toEqual([true, true, 'estimated', 'at-least']);
  });

  it("stays under a fast AQM's hard limit", () => {
    expect(check({ capacityBps: 1.5e8, bufferPackets: 1000, queue: { kind: 'codel' } }).diagnosis.queue).toBe(
      'aqm',
    );
  });

  it('sees the traffic that was already there', () => {
    const { estimate } = check({ bufferBytes: 50_000 }, { crossBps: 1.5e6 });
    expect(error(estimate.capacityBps, 5e6)).toBeLessThan(0.02);
    expect(error(estimate.crossCarriedBps, 1.5e6)).toBeLessThan(0.25);
  });

  it('holds the highest rate allowed for a second, and gives a bound', () => {
    const { diagnosis, estimate, seconds } = check({}, { maxRateBps: 3e6 });
    expect([diagnosis.queue, estimate.capacityBps.status]).toEqual(['none', 'at-least']);
    expect(error(estimate.capacityBps, 3e6)).toBeLessThan(0.1);
    expect([seconds > 1.3, seconds < 2]).toEqual([true, true]);
  });
});
