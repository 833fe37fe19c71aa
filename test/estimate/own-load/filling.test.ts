import { describe, expect, it } from 'vitest';
import {
  busyStretches,
  hasStandingQueue,
  linkSetsPace,
  occasionsOf,
  restedAtFloor,
  sustainedRateOf,
} from '../../../src/estimate/own-load/filling.js';
import { overtakingAmong, overtakingBy } from '../../../src/estimate/own-load/isolation.js';
import { batchFrom, departuresFrom, inMs, loadFrom, LOST, paced, range, type Row } from './loads.js';

const waiting = (sentMs: number[], waitMs: number) => sentMs.map((sent): Row => [sent, waitMs]);

describe('a full link', () => {
  const departures = departuresFrom([
    ...waiting(paced(80, 2), 10),
    ...waiting(paced(40, 2, 1000), 10),
    ...waiting(paced(5, 50, 2000), 90),
  ]);

  it('is busy for a tenth of a second, a round trip and several packets', () => {
    expect(busyStretches(departures, 0.02).map(inMs)).toEqual([[0, 158]]);
    expect(busyStretches(departures, 0.2)).toEqual([]);
  });

  it('has a queue that stands as long', () => {
    expect([0.009, 0.011].map((seconds) => hasStandingQueue(departures, seconds))).toEqual([true, false]);
    expect(
      hasStandingQueue(departuresFrom(paced(400, 2).map((sent): Row => [sent, sent % 80 ? 6.5 : 5])), 0.006),
    ).toBe(false);
  });

  it('spaces the departures more evenly than they were sent', () => {
    const spans = (count: number, leftMs: number[], sentMs: number[]) =>
      range(count).map((k) => ({
        bytes: 1000,
        leftSeconds: leftMs[k % 2] / 1000,
        sentSeconds: sentMs[k % 2] / 1000,
      }));
    expect(linkSetsPace(spans(8, [1.1, 0.9], [2, 0]))).toBe(true);
    expect(linkSetsPace(spans(8, [1.4, 0.6], [2, 0]))).toBe(false);
    expect(linkSetsPace(spans(6, [1, 1], [2, 0]))).toBe(false);
  });

  it('counts losses a tenth of a second apart as separate occasions', () => {
    expect(occasionsOf(loadFrom(waiting([0, 50, 200, 290, 500], LOST)), [0, 1, 2, 3, 4])).toBe(3);
  });
});

describe('the floor', () => {
  const rested = (rows: Row[]) => restedAtFloor(loadFrom(rows), departuresFrom(rows), 1e6);
  const trough = paced(600, 1).map((sent): Row => [sent, Math.abs(sent - 300) / 20]);

  it('is an empty queue only if the link had time to spare before it', () => {
    expect(rested(trough)).toBe(false);
    expect(rested([...trough, ...waiting(paced(3, 1, 800), 2)])).toBe(true);
    expect(rested([...trough, ...waiting(paced(2, 1, 800), 2)])).toBe(false);
    expect(rested([...trough, ...waiting(paced(9, 1, 800), 4)])).toBe(false);
  });
});

describe('the sustained rate', () => {
  const load = loadFrom([
    ...waiting(paced(500, 2), 0),
    ...paced(1000, 1, 1000).map((sent): Row => [sent, sent % 10 ? 0 : LOST]),
  ]);

  it('is the best that arrived over a share of the time', () => {
    expect(sustainedRateOf(load, 0.25) / 9e5).toBeCloseTo(1, 2);
    expect(sustainedRateOf(load, 1) / 7e5).toBeCloseTo(1, 2);
  });

  it('allows for the time that the last packet waited', () => {
    expect(sustainedRateOf(loadFrom(paced(1001, 1).map((sent): Row => [sent, sent])), 1) / 5e5).toBeCloseTo(
      1,
      2,
    );
  });
});

describe('connections', () => {
  /** Two connections take turns; `leadMs` is how much less the second waits. */
  const among = (leadMs: (i: number) => number, waitMs = 20) =>
    loadFrom(paced(400, 1).map((sent, i): Row => [sent, waitMs - (i % 2) * leadMs(i)]));
  const byTurns = (i: number) => i % 2;
  const swapping = among((i) => (i < 200 ? 8 : -8));

  it('are isolated if they overtake each other', () => {
    const { by, overtakes, trials } = overtakingAmong(swapping, byTurns)!;
    expect([by, trials]).toEqual(['connections', 400]);
    expect(overtakes).toBeCloseTo(200, -1);
  });

  it('are not if one always wins, or one connection is reordered', () => {
    expect(
      overtakingAmong(
        among(() => 8),
        byTurns,
      ),
    ).toBeNull();
    expect(overtakingAmong(swapping, () => 0)).toBeNull();
    expect(overtakingAmong(among(() => 8))!.overtakes).toBe(200);
  });

  it('are not for a rare late acknowledgement, noise, or waits that are no queue', () => {
    expect(overtakingAmong(among((i) => (i % 20 === 1 ? -40 : 0)))).toBeNull();
    expect(overtakingAmong(among(() => 1.9))).toBeNull();
    expect(overtakingAmong(among(() => 4, 4.5))).toBeNull();
  });
});

describe('a thin flow', () => {
  const beside = (waitMs: (k: number) => number, loadWaitMs = 40, packetSeconds = 0.001) =>
    overtakingBy(
      { ...batchFrom(range(10).map((k): Row => [10.5 + 20 * k, waitMs(k)])), receiverOffsetSeconds: 3 },
      3.02,
      loadFrom(paced(300, 1).map((sent): Row => [sent, sent % 10 ? loadWaitMs : LOST])),
      packetSeconds,
    );

  it("is isolated if it keeps under half the load's wait", () => {
    expect(beside((k) => (k === 0 ? LOST : k === 1 ? 40 : 15))).toEqual({
      by: 'companion',
      overtakes: 8,
      trials: 9,
    });
  });

  it('is not if it mostly waits as well, or the queue is a few packets long', () => {
    expect(beside(() => 25)).toBeNull();
    expect(beside((k) => (k < 5 ? 0 : 40))).toBeNull();
    expect(beside(() => 0, 9)).toBeNull();
    expect(beside(() => 0, 40, 0.015)).toBeNull();
  });
});
