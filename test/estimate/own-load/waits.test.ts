import { describe, expect, it } from 'vitest';
import { leastDelayOf, loadWaitsOf, startsIdle } from '../../../src/estimate/own-load/load-waits.js';
import { loadOf, startsLossRun } from '../../../src/estimate/own-load/load.js';
import { withoutStalls } from '../../../src/estimate/own-load/stalls.js';
import {
  batchFrom,
  checkFrom,
  inMs,
  loadFrom,
  LOST,
  paced,
  range,
  transferFrom,
  UNTIMED,
  type Row,
} from './loads.js';

const ROWS: Row[] = [
  [0, 7],
  [1, LOST],
  [2, UNTIMED],
  [3, 5],
  [4, 9],
];

describe('the waits of a load', () => {
  it('count from the least delay', () => {
    const waits = loadWaitsOf(transferFrom(ROWS), {})!;
    expect([...waits.index]).toEqual([0, 3, 4]);
    expect(inMs(waits.waitSeconds)).toEqual([2, 0, 4]);
    expect(inMs(waits.sentSeconds)).toEqual([0, 3, 4]);
    expect(waits.base.delaySeconds).toBeCloseTo(0.025, 9);
    expect(waits).toMatchObject({
      base: { source: 'empty-queue', atSeconds: 0.004 },
      baseAdvice: null,
      resolutionSeconds: 1e-6,
    });
  });

  it("do not take a small packet's shorter delay for the floor", () => {
    const flow = transferFrom(ROWS);
    flow.probes.bytes[3] = 60;
    expect(inMs(loadWaitsOf(flow, {})!.waitSeconds)).toEqual([0, 0, 2]);
  });

  it('are lower bounds without a handshake, and absent without a timed packet', () => {
    expect(loadWaitsOf(transferFrom(ROWS, { handshakeSeconds: 0 }), {})!.baseAdvice).toMatch(
      /never seen empty/,
    );
    expect(loadWaitsOf(transferFrom([[0, UNTIMED]]), {})).toBeNull();
  });

  it('take a given base delay, unless a packet was faster', () => {
    expect(inMs(loadWaitsOf(transferFrom(ROWS), { baseDelaySeconds: 0.02 })!.waitSeconds)).toEqual([7, 5, 9]);
    expect(inMs(loadWaitsOf(transferFrom(ROWS), { baseDelaySeconds: 0.03 })!.waitSeconds)).toEqual([2, 0, 4]);
  });

  it('take a remembered base if it is lower, recent and on one clock', () => {
    const memory = {
      delaySeconds: 0.02,
      atSeconds: -100,
      driftPpm: 0,
      ageSeconds: 50,
      source: 'empty-queue' as const,
    };
    const baseWith = (changes: object, flow = transferFrom(ROWS)) =>
      loadWaitsOf(flow, { rememberedBase: { ...memory, ...changes } })!.base;
    expect(baseWith({})).toMatchObject({ delaySeconds: 0.02, source: 'remembered', ageSeconds: 150.004 });
    expect(baseWith({ source: 'smallest-delay' })).toMatchObject({
      delaySeconds: 0.02,
      source: 'smallest-delay',
    });
    for (const base of [
      baseWith({ delaySeconds: 0.03 }),
      baseWith({ ageSeconds: 250 }),
      baseWith({}, checkFrom(ROWS)),
    ])
      expect(base.delaySeconds).toBeCloseTo(0.025, 9);
  });

  it('lose the drift between two clocks, and keep a slope that no clock makes', () => {
    const sloping = (ppm: number, gapMs = 1000) =>
      paced(60, gapMs).map((sent): Row => [sent, (sent * ppm) / 1e6]);
    const drifting = loadWaitsOf(checkFrom(sloping(100)), {})!;
    expect(drifting.base.driftPpm).toBeCloseTo(100, 3);
    expect(drifting.base.delaySeconds).toBeCloseTo(0.0259, 9);
    expect(Math.max(...drifting.waitSeconds)).toBeCloseTo(0, 9);
    for (const flow of [checkFrom(sloping(300)), checkFrom(sloping(100, 100)), transferFrom(sloping(100))])
      expect(loadWaitsOf(flow, {})!.base.driftPpm).toBe(0);
  });

  it('find the drift under a queue that comes and goes', () => {
    const rows = paced(60, 1000).map((sent, i): Row => [sent, sent / 1e4 + (i % 10 === 5 ? 0 : 30 + i)]);
    expect(loadWaitsOf(checkFrom(rows), {})!.base.driftPpm).toBeCloseTo(100, 3);
  });

  it("include the receiver's own origin", () => {
    expect(leastDelayOf({ ...batchFrom(ROWS), receiverOffsetSeconds: 3 })).toBeCloseTo(3.025, 9);
  });

  it('start idle only if the count starts at 0 or 1', () => {
    const flow = checkFrom(ROWS);
    expect([0, 1, 2].map((first) => ((flow.probes.seq[0] = first), startsIdle(flow)))).toEqual([
      true,
      true,
      false,
    ]);
  });
});

describe('the load', () => {
  it('has each wait beside its packet', () => {
    const flow = transferFrom(ROWS);
    const load = loadOf(flow, loadWaitsOf(flow, {}));
    expect(inMs(load.waitSeconds)).toEqual([2, NaN, NaN, 0, 4]);
    expect(inMs(load.sentSeconds)).toEqual([0, 1, 2, 3, 4]);
    expect([...load.lost]).toEqual([0, 1, 0, 0, 0]);
    expect(load).toMatchObject({ fullBytes: 1000, showsBursts: true, isClocked: true });
    expect(loadOf(checkFrom(ROWS), null).isClocked).toBe(false);
  });

  it('puts a hole that a receiver saw at the end of the burst before it', () => {
    const flow = transferFrom(ROWS);
    flow.traits = { ...flow.traits, sendTimes: 'inferred', resolutionSeconds: 0.004 };
    const load = loadOf(flow, loadWaitsOf(flow, {}));
    expect(inMs(load.sentSeconds)).toEqual([0, 0, 2, 3, 4]);
    expect(load).toMatchObject({ showsBursts: false, noiseSeconds: 0.005 });
    expect(flow.probes.sentSeconds[1]).toBe(0.001);
  });

  it('counts a run of losses once', () => {
    const lost = Uint8Array.of(1, 1, 0, 1);
    expect(range(4).map((i) => startsLossRun({ lost }, i))).toEqual([true, false, false, true]);
  });
});

describe('a stall', () => {
  const stalled = (stallMs: number, waitMs = 5) =>
    loadFrom(
      paced(200, 10).map((sent): Row => [
        sent,
        sent === 1050 ? LOST : sent >= 1000 ? Math.max(1000 + stallMs - sent, waitMs) : waitMs,
      ]),
    );

  it('sets aside the packets sent until it ended', () => {
    const load = stalled(305);
    const kept = withoutStalls(load);
    expect(range(200).filter((i) => kept.bytes[i] === 0)).toEqual(range(31).map((k) => 100 + k));
    expect([kept.lost[105], kept.waitSeconds[100], load.lost[105]]).toEqual([0, NaN, 1]);
  });

  it("is neither a short silence, nor a slow link's usual step, nor the sender's own pause", () => {
    const slow = loadFrom(paced(50, 200).map((sent): Row => [sent, sent === 4000 ? 650 : 500]));
    const pausing = loadFrom([...paced(50, 1), ...paced(50, 1, 5000)].map((sent): Row => [sent, 2]));
    for (const load of [stalled(90), slow, pausing]) expect(withoutStalls(load)).toBe(load);
  });
});
