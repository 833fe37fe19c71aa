import { describe, expect, it } from 'vitest';
import { periodsOf, waitWithin, withoutLulls } from '../../../src/estimate/own-load/findings/load-periods.js';
import { loadWaitsOf } from '../../../src/estimate/own-load/load-waits.js';
import { readOwnLoad, readUntimedLoad } from '../../../src/estimate/own-load/own-load.js';
import { given } from '../../../src/estimate/figure.js';
import type { AnalyzeOptions, Figure } from '../../../src/estimate/report.js';
import { Random } from '../../../src/numerics/random.js';
import { flowOf, type ProbeFlow } from '../../../src/probes/flow.js';
import {
  batchFrom,
  CALM_THEN_OVERLOAD,
  checkFrom,
  inMs,
  loadFrom,
  LOST,
  paced,
  throughPolicer,
  throughQueue,
  transferFrom,
  UNTIMED,
  type Row,
} from './loads.js';

const read = (flow: ProbeFlow, options: AnalyzeOptions = {}) =>
  readOwnLoad(flow, loadWaitsOf(flow, options)!, options)!;
const SIGNS = ['slack', 'policing', 'isolation', 'earlyDrops', 'ceiling'] as const;
const signsOf = (flow: ProbeFlow) => ((findings) => SIGNS.filter((sign) => findings[sign]))(read(flow));

/** The figure is estimated within `share` of the truth, and its interval holds the truth and is under five times as wide. */
function expectNear(figure: Figure, truth: number, share = 0.02) {
  expect(figure.status).toBe('estimated');
  expect(Math.abs(figure.value! / truth - 1)).toBeLessThan(share);
  expect([figure.low! <= truth, truth <= figure.high!]).toEqual([true, true]);
  expect(figure.high! - figure.low!).toBeLessThan(5 * share * truth);
}

const OVERFLOWING = throughQueue(CALM_THEN_OVERLOAD, { limitMs: 50 });
const GROWING = throughQueue(CALM_THEN_OVERLOAD);
const LIGHT = paced(1000, 2).map((sent): Row => [sent, 0]);
const EARLY = throughQueue(CALM_THEN_OVERLOAD, { drops: (i, waitMs) => waitMs > 10 && i % 7 === 0 });
const POLICED = throughPolicer(paced(600, 0.7), 30);
const withRandomLosses = (rows: Row[], oneIn: number, random = new Random(1)) =>
  rows.map(([sent, wait]): Row => [sent, random.below(oneIn) === 0 ? LOST : wait]);

/** Pairs, with a packet of other traffic ahead of each. */
function besideRival(sentMs: number[], limitMs: number): Row[] {
  const all = sentMs.flatMap((sent, i) => (i % 2 ? [sent] : [sent - 0.01, sent]));
  return throughQueue(all, { drops: (i, waitMs) => i % 3 > 0 && waitMs > limitMs }).filter(
    (_, i) => i % 3 > 0,
  );
}

describe('a buffer that overflows', () => {
  it('gives its size, the capacity and the periods', () => {
    const { link, ceiling, figures, periods, warnings } = read(transferFrom(OVERFLOWING));
    expect(signsOf(transferFrom(OVERFLOWING))).toEqual(['ceiling']);
    expect([link.kind, link.burstBytes.status, warnings]).toEqual(['constant', 'unknown', []]);
    expectNear(link.capacityBps, 8e6);
    expectNear(ceiling!.buffer.bufferSeconds, 0.05);
    expectNear(ceiling!.buffer.bufferBytes, 50_000, 0.03);
    expectNear(ceiling!.buffer.bufferPackets, 50, 0.03);
    expectNear(figures.availableBps, 8e6);
    expect([figures.crossCarriedBps.value, figures.nonOverflowLossShare.value]).toEqual([0, 0]);
    expect(ceiling!.evidence).toMatch(/^451 packets .* 49 ms, and hardly any/);
    expect(periods!.map(({ state, lost }) => [state, lost])).toEqual([
      ['idle', 0],
      ['loaded', 451],
    ]);
  });

  it("holds a packet's own time on the link too, where the handshake shows it", () => {
    const bufferAt = (handshakeSeconds: number) =>
      read(transferFrom(OVERFLOWING, { handshakeSeconds })).ceiling!.buffer.bufferSeconds.value!;
    expect(inMs([0.0195, 0.005, 0.03].map((seconds) => bufferAt(seconds) - bufferAt(0.02)))).toEqual([
      0.5, 1, 0,
    ]);
  });

  it("may hold a full packet in each companion's place", () => {
    const highOf = (flow: ProbeFlow) => read(flow).ceiling!.buffer.bufferSeconds.high!;
    const companion = paced(250, 10, 3).map((sent): Row => [sent, sent < 500 ? 0 : 50]);
    expect(inMs([highOf(checkFrom(OVERFLOWING, companion)) - highOf(checkFrom(OVERFLOWING))])).toEqual([5]);
  });

  it('leaves random losses out of its size', () => {
    const random = new Random(2);
    const { ceiling, figures } = read(
      checkFrom(
        throughQueue(CALM_THEN_OVERLOAD, { limitMs: 50, drops: (i) => i < 600 && random.below(12) === 0 }),
      ),
    );
    expectNear(ceiling!.buffer.bufferSeconds, 0.05);
    expect(figures.nonOverflowLossShare.value).toBeCloseTo(0.1, 1);
  });

  it('is only a lower bound if the trace begins under load, unless the base is given', () => {
    const flow = transferFrom(OVERFLOWING.slice(350), { handshakeSeconds: 0 });
    expect(read(flow).ceiling!.buffer.bufferSeconds.status).toBe('at-least');
    expect(read(flow).figures.loadedWaitSeconds.status).toBe('at-least');
    expectNear(read(flow, { baseDelaySeconds: 0.02 }).ceiling!.buffer.bufferSeconds, 0.05);
    expectNear(read(transferFrom(OVERFLOWING, { handshakeSeconds: 0 })).ceiling!.buffer.bufferSeconds, 0.05);
  });

  it('is counted in bytes where the rate varies', () => {
    let queued: number[] = [];
    let freeMs = 0;
    const rows = [...paced(250, 2), ...paced(1500, 1.2, 500, 2)].map((sent): Row => {
      queued = queued.filter((leftMs) => leftMs > sent);
      if (queued.length >= 50) return [sent, LOST];
      const leftMs = Math.max(freeMs, sent);
      freeMs = leftMs + 1.2 + 0.5 * Math.sin(leftMs / 270);
      queued.push(leftMs);
      return [sent, leftMs - sent];
    });
    const { link, ceiling } = read(transferFrom(rows));
    expect([link.kind, link.burstBytes.status]).toEqual(['varying', 'unknown']);
    expect(ceiling!.buffer.bufferBytes.value).toBeCloseTo(50_000, -3);
    expect(ceiling!.evidence).toMatch(/ends of bursts/);
  });

  it('behind a bucket is a shaper and no policer', () => {
    const flow = transferFrom(
      throughQueue([...paced(3, 500), ...paced(700, 0.5, 1500)], { limitMs: 20, bucketMs: 100 }),
    );
    expect(signsOf(flow)).toEqual(['ceiling']);
    expectNear(read(flow).link.burstBytes, 100_000);
  });

  it('in short bursts counts from the third on', () => {
    const bursts = (count: number) =>
      transferFrom(throughQueue([...paced(count, 500, 0, 60), ...paced(200, 5, 2000)], { limitMs: 30 }));
    expect([signsOf(bursts(2)), signsOf(bursts(3))]).toEqual([['slack'], ['ceiling']]);
  });
});

describe('other traffic', () => {
  const rows = besideRival([...paced(200, 4, 1, 2), ...paced(800, 2.5, 801, 2)], 50);

  it('is what the load did not get', () => {
    const { link, figures, ceiling } = read(transferFrom(rows));
    expectNear(link.capacityBps, 8e6);
    expectNear(figures.crossCarriedBps, 3.2e6, 0.04);
    expect(figures.crossOfferedBps.status).toBe('at-least');
    expect(figures.crossOfferedBps.value!).toBeLessThan(3.2e6);
    expect([ceiling!.buffer.bufferSeconds.status, ceiling!.buffer.bufferPackets.status]).toEqual([
      'estimated',
      'at-least',
    ]);
  });

  it('counts from a given capacity, and leaves out the companion', () => {
    const companion = paced(280, 10).map((sent): Row => [sent, sent < 800 ? 0 : 50]);
    const { link, figures } = read(checkFrom(rows, companion), { capacityBps: 9e6, packetBytes: 700 });
    expect([link.capacityBps, figures.meanPacketBytes]).toEqual([given(9e6), given(700)]);
    expect(figures.crossCarriedBps.value! - read(checkFrom(rows)).figures.crossCarriedBps.value!).toBeCloseTo(
      1e6 - 80_000,
      -4,
    );
  });

  it('may have raised a floor that was seen once, unless the handshake lies well under it', () => {
    const late = rows.slice(480);
    const floorMs = 20 + Math.min(...late.map(([, wait]) => wait || Infinity));
    expect(
      read(transferFrom(late, { handshakeSeconds: floorMs / 1000 })).ceiling!.buffer.bufferSeconds.status,
    ).toBe('at-least');
    expectNear(read(transferFrom(late)).ceiling!.buffer.bufferSeconds, 0.05, 0.03);
  });

  it('is warned of where it could not have shown', () => {
    const blurred = throughQueue([...paced(250, 2), ...paced(2500, 0.8, 500)], { limitMs: 50 }).map(
      ([sent, wait], i): Row => [sent, wait + 0.4 * ((i * i * 0.618034) % 1)],
    );
    const { warnings, figures } = read(transferFrom(blurred));
    expect([warnings.map(({ code }) => code), figures.crossCarriedBps.status]).toEqual([
      ['capacity-may-be-share'],
      'unknown',
    ]);
    expect(read(transferFrom(blurred), { capacityBps: 8e6 }).warnings).toEqual([]);
  });
});

describe('a queue that is managed', () => {
  it('drops early, and a lone flow cannot tell whether it is fair', () => {
    expect(signsOf(transferFrom(EARLY))).toEqual(['earlyDrops']);
    expect(read(transferFrom(EARLY)).earlyDrops!.evidence).toMatch(/right behind got in .* One flow cannot/);
    expect(read(transferFrom(EARLY, { connections: 2 })).earlyDrops).toEqual({
      evidence: expect.stringMatching(/times of \d+\.$/),
    });
    expect(read(checkFrom(EARLY)).earlyDrops!.summary).toMatch(/does not slow down/);
  });

  it('marks more than once', () => {
    expect([1, 2].map((ecnMarks) => signsOf(transferFrom(GROWING, { ecnMarks })))).toEqual([
      [],
      ['earlyDrops'],
    ]);
  });

  it("lets a companion past, whose wait is then a call's", () => {
    const { isolation, figures } = read(
      checkFrom(
        GROWING,
        paced(25, 100).map((sent): Row => [sent, sent < 500 ? 0 : 2]),
      ),
    );
    expect(isolation!.evidence).toMatch(/thin flow .* 19 times of 19/);
    expect(figures.loadedWaitSeconds.value).toBeCloseTo(0.002, 6);
  });

  it('lets connections overtake each other', () => {
    const rows = [
      [0, 0] as Row,
      ...paced(2000, 1, 1).map((sent, i): Row => [sent, 20 + (i % 2 ? 6 : -6) * (i % 400 < 200 ? 1 : -1)]),
    ];
    const connectionOfSeq = Uint32Array.from(rows, (_, i) => i % 2);
    const { isolation, link } = read(transferFrom(rows, { connections: 2, connectionOfSeq }));
    expect(isolation!.evidence).toMatch(/overtook each other in 5\d %/);
    expectNear(link.capacityBps, 8e6);
    expect(read(transferFrom(rows)).isolation).toBeUndefined();
  });
});

describe('a queue that never overflows', () => {
  it('gives the capacity, and what it held', () => {
    const { link, heldSeconds, doubt, figures } = read(transferFrom(GROWING));
    expectNear(link.capacityBps, 8e6);
    expect(heldSeconds).toBeCloseTo(0.495, 2);
    expect(figures.loadedWaitSeconds.value).toBeCloseTo(0.25, 2);
    expect(doubt.evidence).toMatch(/dropped nothing/);
    expect(read(transferFrom(withRandomLosses(GROWING, 50))).doubt.evidence).toMatch(
      /losses \([12].\d %\) do not go with/,
    );
  });

  it("makes a check's wait a lower bound, which otherwise counts from the first drop", () => {
    expect(read(checkFrom(GROWING)).figures.loadedWaitSeconds.status).toBe('at-least');
    expect(
      read(checkFrom(throughQueue(CALM_THEN_OVERLOAD, { limitMs: 450 }))).figures.loadedWaitSeconds.value,
    ).toBeCloseTo(0.45, 2);
  });

  it('is not jitter, nor one that others keep while the application sets the pace', () => {
    const riding = (ms: number) => paced(1000, 2).map((sent): Row => [sent, ms * (1 - Math.cos(sent / 200))]);
    expect(signsOf(transferFrom(riding(6)))).toEqual(['slack']);
    expect(signsOf(transferFrom(riding(40), { applicationLimitedSeconds: 8 }))).toEqual(['slack']);
    expect(signsOf(transferFrom(riding(40), { place: 'receiver' }))).toEqual(['slack']);
    expect([signsOf(transferFrom(riding(40))), signsOf(checkFrom(riding(40)))]).toEqual([[], []]);
  });
});

describe('a policer', () => {
  it('gives its rate and bucket', () => {
    const { link, policing, periods, warnings } = read(transferFrom(POLICED));
    expect(signsOf(transferFrom(POLICED))).toEqual(['policing']);
    expectNear(link.capacityBps, 8e6);
    expectNear(link.burstBytes, 30_000, 0.04);
    expect(policing!.evidence).toMatch(/^151 of 151 runs/);
    expect([periods!.map(({ state }) => state), warnings]).toEqual([['loaded'], []]);
  });

  it('gives only a bound on a rate that bursts hide', () => {
    const { capacityBps } = read(transferFrom(throughPolicer(paced(20, 100, 0, 24), 20))).link;
    expect([capacityBps.status, capacityBps.value! < 8e6]).toEqual(['at-least', true]);
  });

  it('is not random loss, which a receiver alone cannot tell from it', () => {
    const flow = transferFrom(withRandomLosses(LIGHT, 20));
    expect(signsOf(flow)).toEqual([]);
    expect(read(flow).doubt.evidence).toMatch(/^[45].\d % .* look random/);
    expect(read({ ...flow, traits: { ...flow.traits, sendTimes: 'inferred' } }).doubt.evidence).toMatch(
      /policer or random/,
    );
  });
});

describe('a load that fills nothing', () => {
  it.each([
    [{ receiverLimitedSeconds: 7, applicationLimitedSeconds: 1 }, /window, of at most 64 kB.* 70 %/],
    [{ receiverLimitedSeconds: 2, applicationLimitedSeconds: 4 }, /application .* 40 %/],
    [{ receiverLimitedSeconds: 2, applicationLimitedSeconds: 2 }, /no queue of its own/],
  ])('names its limit from %j', (facts, evidence) => {
    const { slack, link } = read(transferFrom(LIGHT, facts));
    expect(slack!.evidence).toMatch(evidence);
    expect([link.capacityBps.status, Math.round(link.capacityBps.value! / 1e5)]).toEqual(['at-least', 40]);
  });

  it("gives a check's top rate, and a transfer's mean", () => {
    const rows = [...LIGHT, ...paced(2000, 0.5, 2000).map((sent): Row => [sent, 0])];
    expect(
      [checkFrom(rows), transferFrom(rows)].map((flow) =>
        Math.round(read(flow).link.capacityBps.value! / 1e6),
      ),
    ).toEqual([16, 8]);
    expect(read(checkFrom(rows)).slack!.summary).toMatch(/all that the check sent/);
  });
});

describe('an unmarked flow', () => {
  it('is a load if it overfills a queue or a bucket', () => {
    expect([OVERFLOWING, POLICED].map((rows) => signsOf(flowOf(batchFrom(rows))))).toEqual([
      ['ceiling'],
      ['policing'],
    ]);
  });

  it.each([
    ['of small packets', batchFrom(OVERFLOWING, 200)],
    ['policed by under a twentieth', batchFrom(throughPolicer(paced(1200, 0.95), 30))],
    ['light', batchFrom(withRandomLosses(LIGHT, 10))],
    [
      "in others' queue",
      batchFrom(
        withRandomLosses(
          paced(1000, 2).map((sent): Row => [sent, Math.min(sent / 4, 50)]),
          10,
        ),
      ),
    ],
    [
      'a load for under half its time',
      batchFrom([...OVERFLOWING, ...paced(300, 10, 3000).map((sent): Row => [sent, 0])]),
    ],
    ['losing evenly from its start', batchFrom(throughPolicer(paced(600, 0.7), 4))],
    ['seen from mid-flow', { ...batchFrom(POLICED), seq: Float64Array.from(POLICED, (_, i) => i + 500) }],
  ])('is no load if it is %s', (_, probes) => {
    expect(read(flowOf(probes))).toBeNull();
  });
});

describe('a load without delays', () => {
  const arrivals = (atMs: number[], lostEvery: number) => {
    const flow = transferFrom(
      atMs.flatMap((at, i): Row[] =>
        i % lostEvery === 9
          ? [
              [at, LOST],
              [at, UNTIMED],
            ]
          : [[at, UNTIMED]],
      ),
    );
    return readUntimedLoad({ ...flow, traits: { ...flow.traits, sendTimes: 'nominal' } }).link.capacityBps;
  };

  it('gives the capacity from one steady spacing with holes in it', () => {
    expectNear(arrivals(paced(500, 1), 100), 8e6);
  });

  it('gives only a bound without holes, or from bursts', () => {
    expect(arrivals(paced(500, 1), 5).status).toBe('at-least');
    expect(
      arrivals(
        paced(500, 1).map((at) => at + 30 * Math.floor(at / 10)),
        100,
      ).status,
    ).toBe('at-least');
  });
});

describe('periods', () => {
  const rows = paced(100, 100).map((sent, i): Row => [sent, i % 25 === 24 ? LOST : i]);

  it('close lulls under two seconds', () => {
    expect(
      withoutLulls([
        [0, 1],
        [2.5, 3],
        [5.5, 6],
      ]),
    ).toEqual([
      [0, 3],
      [5.5, 6],
    ]);
  });

  it('have the waits of their own packets', () => {
    expect(
      waitWithin(
        loadFrom(rows),
        [
          [1, 1.2],
          [8, 8.3],
        ],
        0.25,
      ).value,
    ).toBeCloseTo(0.011, 9);
    expect(waitWithin(loadFrom(rows), [[1, 1.05]], 0.5).status).toBe('unknown');
  });

  it('cover the load, with no sliver at its end', () => {
    const periods = periodsOf(
      batchFrom(rows),
      loadFrom(rows),
      [
        [1.95, 3.95],
        [6.95, 9.85],
      ],
      given(5),
    );
    expect(
      periods.map((period) => [
        period.state,
        period.startSeconds,
        period.endSeconds,
        period.sent,
        period.lost,
        ...inMs([period.waitP50Seconds.value!, period.waitP90Seconds.value!]),
        period.crossCarriedBps.value,
      ]),
    ).toEqual([
      ['idle', 0, 2, 20, 0, 9, 17, null],
      ['loaded', 2, 4, 20, 1, 30, 38, 5],
      ['idle', 4, 7, 30, 1, 55, 67, null],
      ['loaded', 7, 9.9, 30, 2, 84, 96, 5],
    ]);
  });
});
