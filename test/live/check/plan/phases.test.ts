import { describe, expect, it } from 'vitest';
import { createPlan } from '../../../../src/live/check/plan/plan.js';
import type { Feedback, PlanLimits } from '../../../../src/live/check/steps.js';
import { batchFrom, paced, throughQueue, type Row } from '../../../estimate/own-load/loads.js';

const LIMITS: PlanLimits = {
  maxRateBps: 1e9,
  maxBytes: 1e9,
  maxSeconds: 7,
  loadBytes: 1000,
  companionBytes: 100,
  roundTripSeconds: 0.02,
};
const arriving = (count: number, gapMs: number, startMs = 0) =>
  paced(count, gapMs, startMs).map((sent): Row => [sent, 0]);

/** A plan that has begun its ramp, and a way to hand it feedback. Its answers are cut down to their rate in kbit/s. */
function ramping(limits: Partial<PlanLimits> = {}) {
  const plan = createPlan({ ...LIMITS, ...limits });
  const answer = (elapsedSeconds: number, rows: Row[] = [], changes: Partial<Feedback> = {}) =>
    plan.next({
      elapsedSeconds,
      load: batchFrom(rows),
      companion: batchFrom([]),
      sentPackets: rows.length,
      stepStarts: [],
      isStepSent: false,
      isHostLimited: false,
      ...changes,
    });
  const rate = (...feedback: Parameters<typeof answer>) =>
    ((step) => (typeof step === 'string' ? step : Math.round(step.rateBps / 1000)))(answer(...feedback));
  return { opening: [answer(0), answer(0.29), answer(0.31)], answer, rate };
}

describe('the ramp', () => {
  it('follows the idle phase with a dozen packets in pairs', () => {
    expect(ramping().opening).toMatchObject([
      { packets: 0, companionsPerSecond: 100 },
      'continue',
      { packets: 12, rateBps: 1e6, trainPackets: 2 },
    ]);
  });

  it('sends 1.75 times what arrives, 3 times on a long path, and a tenth more from a host at its limit', () => {
    const rows = arriving(100, 1);
    expect(ramping().rate(0.5, rows)).toBe(14_000);
    expect(ramping({ roundTripSeconds: 0.2 }).rate(0.5, rows)).toBe(24_000);
    expect(ramping().rate(0.5, rows, { isHostLimited: true })).toBe(8800);
    expect(ramping({ maxRateBps: 5e6 }).rate(0.5, rows)).toBe(5000);
  });

  it('makes up for a sender that falls short, threefold at most', () => {
    expect([10, 80].map((gapMs) => ramping().rate(0.5, arriving(20, gapMs)))).toEqual([1750, 'continue']);
  });

  it('holds half a second of packets in a step, with a companion for every fifty', () => {
    expect(ramping().answer(0.5, arriving(1000, 1))).toMatchObject({
      packets: 876,
      companionsPerSecond: expect.closeTo(35),
    });
  });

  it('replaces a step only for a change of 3 %, after three trains, or before it runs out', () => {
    const { rate } = ramping();
    const at = (seconds: number, gapMs = 0.99, isStepSent = false) =>
      rate(seconds, arriving(200, gapMs), { isHostLimited: true, isStepSent });
    expect([at(0.35, 1), at(0.37, 1), at(0.38)]).toEqual(['continue', 8800, 'continue']);
    expect([at(0.4), at(0.41, 0.99, true), at(0.8), at(0.82)]).toEqual(['continue', 8889, 'continue', 8889]);
  });

  it('ends a second and a round trip after its last gain', () => {
    const { rate } = ramping({ roundTripSeconds: 0.1 });
    expect([0.5, 1.55, 1.65].map((seconds) => rate(seconds, arriving(100, 1)))).toEqual([
      14_000,
      14_000,
      'done',
    ]);
  });
});

describe('after the ramp', () => {
  const ramp = [...arriving(100, 1), ...throughQueue(paced(200, 0.5, 100))];
  const drained = [...ramp, ...arriving(300, 1.5, 400)];
  function settling() {
    const plan = ramping();
    plan.rate(0.5, arriving(100, 1));
    return { ...plan, first: [0.6, 0.65, 0.71].map((seconds) => plan.rate(seconds, ramp)) };
  }
  /** The rates at these times, of a plan whose mild overload began at 1.2 s. */
  function pressing(rowsAt: (seconds: number) => Row[], times: number[]) {
    const { rate, answer } = settling();
    expect(rate(1.2, drained)).toBe(8800);
    return times.map((seconds) =>
      ((step) => (typeof step === 'string' ? step : step.rateBps / 1000))(
        answer(seconds, [...drained, ...rowsAt(seconds)], { isStepSent: true }),
      ),
    );
  }
  const overload =
    (link: Parameters<typeof throughQueue>[1], gapMs = 0.9) =>
    (seconds: number) =>
      throughQueue(paced(Math.round((1000 * (seconds - 1.2)) / gapMs), gapMs, 1200), link);
  const rounded = (rates: (string | number)[]) =>
    rates.map((rate) => (typeof rate === 'string' ? rate : Math.round(rate / 100) / 10));

  it('pauses, then sends 0.7 of the capacity until the queue has drained', () => {
    const { first, rate } = settling();
    expect(first).toEqual([0, 'continue', 5600]);
    expect([rate(1.2, ramp), rate(1.9, ramp)]).toEqual([5600, 8800]);
    expect(settling().rate(1.05, drained)).toBe('continue');
  });

  it('stops after a second of a full link that loses enough', () => {
    expect(rounded(pressing(overload({ limitMs: 20 }), [1.6, 2.5, 2.7]))).toEqual([8.8, 8.8, 'done']);
  });

  it('floods after a second and a half that lose too little, until a quarter is lost', () => {
    expect(rounded(pressing(overload({}), [1.6, 3, 3.2, 3.4]))).toEqual([8.8, 8.8, 24, 24]);
    const flooded = (seconds: number) =>
      throughQueue(
        [...paced(2200, 0.9, 1200), ...paced(Math.max(Math.round(3000 * (seconds - 3.2)), 0), 1 / 3, 3200)],
        { limitMs: 300 },
      );
    expect(
      rounded(
        pressing(
          (seconds) => (seconds < 3.2 ? overload({})(seconds) : flooded(seconds)),
          [1.6, 3.2, 3.25, 3.4],
        ),
      ),
    ).toEqual([8.8, 24, 24, 'done']);
  });

  it('adds no more to a queue of 500 packets', () => {
    expect(rounded(pressing(overload({}, 0.5), [1.5, 2]))).toEqual([8.8, 8]);
  });

  it('starts its second again when the rate falls', () => {
    const falling = overload({ limitMs: 20, packetMs: (at) => (at < 2000 ? 1 : 1.5) });
    expect(rounded(pressing(falling, [1.6, 2.4, 2.9, 3.5]))).toEqual([8.8, 5.9, 5.9, 'done']);
  });
});
