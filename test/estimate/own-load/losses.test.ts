import { describe, expect, it } from 'vitest';
import { departuresOf } from '../../../src/estimate/own-load/link/departures.js';
import type { Load } from '../../../src/estimate/own-load/load.js';
import { backlogsOf, meanQueuedBytes } from '../../../src/estimate/own-load/losses/backlog.js';
import { dropsOf } from '../../../src/estimate/own-load/losses/drops.js';
import { lossOrderOf } from '../../../src/estimate/own-load/losses/loss-order.js';
import { contrastEvidence, lossSplitOf } from '../../../src/estimate/own-load/losses/loss-split.js';
import { inMs, loadFrom, LOST, paced, range, SERVICE, throughQueue, UNTIMED, type Row } from './loads.js';

const backlogsFrom = (load: Load) => backlogsOf(load, departuresOf(load, false), 1e6);

describe('the backlog', () => {
  it('of a lost packet lasts until the last admitted one left', () => {
    expect(
      inMs(
        backlogsFrom(
          loadFrom([
            [0, 10],
            [2, LOST],
            [3, LOST],
            [4, 7],
            [50, 0],
          ]),
        ),
      ),
    ).toEqual([0, 8, 7, 6, 0]);
  });

  it("puts untimed packets at a busy step's own pace", () => {
    expect(
      inMs(
        backlogsFrom(
          loadFrom([
            [0, 10],
            [1, UNTIMED],
            [2, LOST],
            [3, 13],
          ]),
        ),
      ),
    ).toEqual([0, 9, 11, 10]);
  });

  it("puts them at the link's rate elsewhere, and never after the next timed one", () => {
    const burst: Row[] = [
      [0, 0],
      [20, UNTIMED],
      [20, UNTIMED],
      [20, UNTIMED],
      [20, LOST],
    ];
    expect(inMs(backlogsFrom(loadFrom(burst)))).toEqual([0, 0, 0, 1, 2]);
    expect(inMs(backlogsFrom(loadFrom([...burst, [20, 0.5]])))).toEqual([0, 0, 0, 0.5, 0.5, 0.5]);
  });

  it("counts the load's own bytes that had not left", () => {
    const load = loadFrom(throughQueue(paced(100, 0.4), { limitMs: 10.1 }));
    const lost = range(100).filter((i) => load.lost[i]);
    expect(meanQueuedBytes(load, backlogsFrom(load), lost)).toBeCloseTo(10_000, -3);
  });
});

describe('the split of the losses', () => {
  const splitWhere = (isLost: (i: number) => boolean, underSeconds?: number, msPerPacket = 0.1) =>
    lossSplitOf(
      loadFrom(range(1000).map((i): Row => [i, isLost(i) ? LOST : 0])),
      Float64Array.from(range(1000), (i) => (i * msPerPacket) / 1000),
      underSeconds,
    );

  it('rests on the G-test', () => {
    // 10 ln ½ − (5 ln 0.05 + 95 ln 0.95), and 5 ln ½ + 5 ln ½ against 10 ln 0.1 + 90 ln 0.9.
    expect(contrastEvidence(5, 10, 0, 90)).toBeCloseTo(12.92, 2);
    expect(contrastEvidence(10, 10, 0, 90)).toBeCloseTo(32.51, 2);
    expect(contrastEvidence(0, 90, 5, 10)).toBe(0);
  });

  it('is the backlog at which they begin', () => {
    expect(splitWhere((i) => i >= 800 && i % 10 === 0)).toBeCloseTo(0.08, 9);
  });

  it('looks only below a given backlog', () => {
    const isLost = (i: number) => (i >= 900 ? i % 2 === 0 : i >= 600 && i % 10 === 0);
    expect(inMs([splitWhere(isLost)!, splitWhere(isLost, 0.09)!])).toEqual([90, 60]);
    expect(splitWhere(isLost, 0.06)).toBeNull();
  });

  it('is none for even losses, one long run, or backlogs within the noise', () => {
    expect(splitWhere((i) => i % 10 === 5)).toBeNull();
    expect(splitWhere((i) => i >= 800 && i < 900)).toBeNull();
    expect(splitWhere((i) => i >= 800 && i % 10 === 0, undefined, 0.0009)).toBeNull();
  });
});

describe('the order of the losses', () => {
  /** Bursts 10 ms apart, in which x is a loss. */
  function orderOf(...bursts: [string, number][]) {
    const all = bursts.flatMap(([burst, count]) => range(count).map(() => burst));
    const load = loadFrom(
      all.flatMap((burst, k) =>
        [...burst, '|'].map((fate): Row => [10 * k + (fate === '|' ? 5 : 0), fate === 'x' ? LOST : 0]),
      ),
    );
    return lossOrderOf(
      load,
      range(load.length).filter((i) => load.lost[i] && !load.lost[i - 1]),
      0.00025,
    );
  }

  it.each([
    ['tail', [['.x', 12]]],
    ['tail', [['xx', 12]]],
    ['tail', [['.xxxx.', 12]]],
    ['single', [['.x.', 6]]],
    [
      'single',
      [
        ['x.', 20],
        ['.x', 20],
        ['xx', 3],
      ],
    ],
    ['maybe-single', [['x.', 2]]],
    ['unclear', [['x', 50]]],
    ['unclear', [['.x', 9]]],
    [
      'unclear',
      [
        ['x.', 22],
        ['xx', 18],
      ],
    ],
  ] as [string, [string, number][]][])('is %s for %j', (pattern, bursts) => {
    expect(orderOf(...bursts).pattern).toBe(pattern);
  });

  it('counts the followers', () => {
    expect(orderOf(['x.', 3], ['xx', 2], ['.x', 4])).toMatchObject({ followed: 5, admitted: 3 });
  });
});

describe('the cause of the drops', () => {
  type Pair = [fates: string, backlogMs: number];
  const pairs = (fates: string, count: number, fromMs: number, toMs = fromMs): Pair[] =>
    range(count).map((k) => [fates, fromMs + ((toMs - fromMs) * k) / count]);
  const CALM = pairs('..', 500, 0, 3);

  function dropsAmong(bursts: Pair[], changes: Partial<Load> = {}, service = SERVICE) {
    const all = [...CALM, ...bursts].flatMap(([fates, ms], k) =>
      [...fates, '|'].map((fate) => ({ fate, ms, sent: 10 * k + (fate === '|' ? 5 : 0) })),
    );
    const load = loadFrom(
      all.map(({ fate, sent }): Row => [sent, fate === 'x' ? LOST : 0]),
      changes,
    );
    return dropsOf(
      load,
      Float64Array.from(all, ({ fate, ms }) => (fate === '|' ? 0 : ms / 1000)),
      service,
    );
  }
  const OVERSHOOT = pairs('..', 10, 150);

  it('is overflow at one height, without the random losses below it', () => {
    expect(dropsAmong([...pairs('x', 3, 1), ...pairs('.x', 20, 50)])).toMatchObject({
      cause: 'overflow',
      group: { heightSeconds: 0.05, isLevel: true, isHard: true, isOvershot: false, packets: { length: 20 } },
    });
  });

  it.each([
    ['unrelated', 'no losses', []],
    ['overflow', 'tail drops at many heights', pairs('.x', 20, 40, 70)],
    ['overflow', 'lone drops at one low height', pairs('x', 20, 15)],
    ['overflow', 'single drops at one high level', pairs('x.', 20, 50, 56)],
    ['early', 'single drops at one low height', pairs('x.', 20, 15)],
    ['early', 'single drops at many heights', pairs('x.', 20, 40, 70)],
    ['early', 'single drops at a level that packets pass', [...pairs('x.', 20, 50), ...pairs('..', 5, 60)]],
    ['early', 'lone drops far under the longest queue', [...pairs('x', 20, 40, 70), ...OVERSHOOT]],
    [
      'early',
      'a few single drops far under it',
      [...pairs('x', 20, 40, 70), ...pairs('x.', 2, 50), ...OVERSHOOT],
    ],
    [
      'early',
      'single drops under a hard limit',
      [...pairs('x.', 30, 20, 60), ...pairs('..', 200, 20, 60), ...pairs('xx', 90, 200)],
    ],
    ['unclear', 'tail drops far under the longest queue', [...pairs('.x', 20, 40, 70), ...OVERSHOOT]],
    ['unclear', 'lone drops at many heights', pairs('x', 20, 40, 70)],
    ['unclear', 'lone drops in a queue of four packets', pairs('x', 20, 4)],
    ['unclear', 'a few single drops at one low height', [...pairs('x', 20, 15), ...pairs('x.', 2, 15)]],
  ] as [string, string, Pair[]][])('is %s for %s', (cause, _, bursts) => {
    expect(dropsAmong(bursts).cause).toBe(cause);
  });

  it("never takes an unyielding load's single drops for overflow, since an AQM can hold that level", () => {
    expect(dropsAmong(pairs('x.', 20, 50, 56), { isClocked: false }).cause).toBe('early');
    expect(dropsAmong(pairs('x.', 20, 50), { isClocked: false }).cause).toBe('unclear');
    expect(dropsAmong(pairs('.x', 20, 50), { isClocked: false }).cause).toBe('overflow');
  });

  it('lets the drops under the split settle a doubt, and only a doubt', () => {
    const low = range(6).flatMap(() => [...pairs('x.', 1, 2), ...pairs('..', 40, 0, 3)]);
    expect(dropsAmong([...low, ...pairs('x', 20, 40, 70), ...pairs('x.', 2, 50)]).cause).toBe('early');
    expect(dropsAmong([...low, ...pairs('x', 20, 40, 70)]).cause).toBe('unclear');
  });

  it('forgives a long queue where the rate varies', () => {
    expect(
      dropsAmong([...pairs('.x', 20, 40, 70), ...OVERSHOOT], {}, { ...SERVICE, kind: 'varying' }).cause,
    ).toBe('overflow');
  });

  it('goes by height alone where bursts do not show', () => {
    expect(dropsAmong(pairs('x.', 20, 40, 70), { showsBursts: false }).cause).toBe('overflow');
    expect(dropsAmong(pairs('x.', 20, 10, 24), { showsBursts: false }).cause).toBe('unclear');
  });

  it('joins overflows of smaller packets to those at the top', () => {
    const drops = dropsAmong([
      ...pairs('.x', 15, 70, 80),
      ...pairs('..', 200, 70, 80),
      ...pairs('xx', 90, 100),
    ]);
    expect(drops).toMatchObject({ cause: 'overflow', group: { packets: { length: 195 } } });
  });
});
