import { describe, expect, it } from 'vitest';
import { around } from '../../../src/estimate/figure.js';
import { bufferFiguresOf } from '../../../src/estimate/own-load/findings/buffer-figures.js';
import { floorOf } from '../../../src/estimate/own-load/findings/floor.js';
import { waitWithin } from '../../../src/estimate/own-load/findings/load-periods.js';
import { loadedWaitOf } from '../../../src/estimate/own-load/findings/loaded-wait.js';
import { policerFindings } from '../../../src/estimate/own-load/findings/policer-findings.js';
import { trafficOf } from '../../../src/estimate/own-load/findings/traffic-figures.js';
import type { Service } from '../../../src/estimate/own-load/link/service.js';
import type { LossGroup } from '../../../src/estimate/own-load/losses/drops.js';
import type { Queue } from '../../../src/estimate/own-load/reading.js';
import type { BaseDelay, Figure } from '../../../src/estimate/report.js';
import {
  checkFrom,
  departuresFrom,
  loadFrom,
  LOST,
  paced,
  SERVICE,
  transferFrom,
  type Row,
} from './loads.js';

/** The low end, the value and the high end, in thousands or thousandths, to two places. */
const ends = ({ low, value, high }: Figure, unit: number) =>
  [low, value, high].map((end) => (end === null ? null : Math.round((100 * end) / unit) / 100));

function queueFrom(rows: Row[], service: Partial<Service> = {}, changes: Partial<Queue> = {}): Queue {
  return {
    service: { ...SERVICE, ...service },
    departures: departuresFrom(rows),
    stretches: [[0, 1]],
    overtaking: null,
    backlogSeconds: Float64Array.from(rows, ([, wait]) => (wait || 0) / 1000),
    drops: { cause: 'unrelated' },
    ...changes,
  };
}

describe("a policer's figures", () => {
  const rows: Row[] = [
    [0, 0],
    [1000, LOST],
    [1100, 2],
    [1200, 2],
    [1500, LOST],
    [5000, 0],
    [6000, 0],
  ];
  const policing = {
    rate: 1e6,
    depthBytes: 50_000,
    low: { rate: 9e5, depthBytes: 40_000 },
    high: { rate: 1.2e6, depthBytes: 60_000 },
    runs: 5,
    foretold: 4,
    wasFull: true,
    misfitShare: 0.1,
  };
  const findingsWith = (changes: object) =>
    policerFindings(transferFrom(rows), loadFrom(rows), { ...policing, ...changes });

  it('are widened by 1.6 % for framing, and the bucket by a packet', () => {
    const { link, figures, periods, warnings } = findingsWith({});
    expect(ends(link.capacityBps, 1000)).toEqual([7084.8, 8000, 9753.6]);
    expect(ends(link.burstBytes, 1000)).toEqual([38.36, 50, 61.96]);
    expect([figures.loadedWaitSeconds.value, warnings]).toEqual([0.002, []]);
    expect(periods!.map(({ state }) => state)).toEqual(['idle', 'loaded', 'idle']);
  });

  it('count as loaded from loss to loss, until the sender rests', () => {
    const long = [...paced(50, 100), ...paced(50, 100, 8000)].map((sent, i): Row => [
      sent,
      i % 50 === 10 || i % 50 === 40 ? LOST : 0,
    ]);
    const { periods } = policerFindings(transferFrom(long), loadFrom(long), policing);
    expect(periods!.map(({ state, sent }) => [state, sent])).toEqual([
      ['idle', 11],
      ['loaded', 30],
      ['idle', 20],
      ['loaded', 30],
      ['idle', 9],
    ]);
  });

  it('are bounds where the fit is loose, or the bucket was never full', () => {
    const { link, warnings } = findingsWith({
      high: { rate: 2e6, depthBytes: 60_000 },
      wasFull: false,
      misfitShare: 0.2,
    });
    expect([ends(link.capacityBps, 1000), ends(link.burstBytes, 1000)]).toEqual([
      [null, 7200, null],
      [null, 40, null],
    ]);
    expect(warnings.map(({ code }) => code)).toEqual(['capacity-may-be-share']);
  });
});

describe("a buffer's figures", () => {
  const rows: Row[] = [...paced(20, 1).map((sent): Row => [sent, 100]), [20, LOST], [21, LOST]];
  function figuresOf(metMs: number[], service: Partial<Service> = {}, doubt: string | null = null) {
    const queue = queueFrom(rows, service);
    queue.backlogSeconds.set(
      metMs.map((ms) => ms / 1000),
      20,
    );
    return bufferFiguresOf(transferFrom(rows), loadFrom(rows), queue, [20, 21], around(8e6, 0), {
      offsetSeconds: 0.002,
      doubt,
    });
  }

  it("are the mean backlog, the floor's offset and half a packet", () => {
    // The margin is half of a 3 ms burst and of 1 ms of noise, and 1.6 %.
    const { bufferSeconds, bufferBytes, bufferPackets } = figuresOf([97.5, 97.5], { burstSeconds: 0.003 });
    for (const shown of [ends(bufferSeconds, 0.001), ends(bufferBytes, 1000), ends(bufferPackets, 1)])
      expect(shown).toEqual([96.4, 100, 103.6]);
  });

  it("are widened by Student's interval for the mean", () => {
    expect(ends(figuresOf([97, 98]).bufferSeconds, 0.001)[2]).toBeCloseTo(102.6 + 12.71 * 0.5, 1);
  });

  it("count the load's own bytes where the rate varies", () => {
    expect(ends(figuresOf([97.5, 97.5], { kind: 'varying', rateMargin: 1e5 }).bufferBytes, 1000)).toEqual([
      17, 20, 23,
    ]);
    expect(figuresOf([97.5, 97.5], { kind: 'varying' }, 'why').bufferBytes.status).toBe('at-least');
  });

  it('give a count of packets only for a load that was alone', () => {
    const services = [{ ownRate: 9.9e5 }, { ownRate: 9.7e5 }, { seesOthers: false }];
    expect(services.map((service) => figuresOf([97, 97], service).bufferPackets.status)).toEqual([
      'estimated',
      'at-least',
      'at-least',
    ]);
  });
});

describe('the figures of other traffic', () => {
  const rows: Row[] = [[0, 0]];
  const trafficWith = (service: Partial<Service>, givenBps?: number) =>
    trafficOf(transferFrom(rows), queueFrom(rows, service), givenBps);

  it("have the capacity's margin, and read 0 within it", () => {
    const { crossCarriedBps, crossOfferedBps, availableBps } = trafficWith({ ownRate: 7.5e5 });
    expect([crossCarriedBps, crossOfferedBps, availableBps].map((figure) => ends(figure, 1000))).toEqual([
      [1920, 2000, 2080],
      [null, 1920, null],
      [5920, 6000, 6080],
    ]);
    expect(ends(trafficWith({ ownRate: 9.95e5 }).crossCarriedBps, 1000)).toEqual([0, 0, 120]);
  });

  it('need a capacity that counts it', () => {
    const hidden = trafficWith({ ownRate: 7.5e5, seesOthers: false });
    expect([hidden.crossCarriedBps.status, hidden.crossOfferedBps.status]).toEqual(['unknown', 'unknown']);
    expect(trafficWith({ seesOthers: false }, 9e6).crossCarriedBps.value).toBe(1e6);
  });

  it('leave out the companions that were sent while the link was full', () => {
    const flow = checkFrom(
      rows,
      [500, 1000, 1200, 1400, 1500, 2000].map((sent): Row => [sent, 0]),
    );
    expect(
      trafficOf(flow, queueFrom(rows, {}, { stretches: [[1, 1.5]] }), undefined).availableBps.value,
    ).toBe(8e6 + 4800);
  });
});

describe('the floor', () => {
  const base: BaseDelay = {
    delaySeconds: 0.02,
    atSeconds: 0,
    driftPpm: 0,
    ageSeconds: 0,
    source: 'empty-queue',
  };
  function floorWith(rows: Row[], handshakeSeconds: number, ownRate = 1e6, source = base.source) {
    const queue = queueFrom(
      rows,
      { ownRate },
      { backlogSeconds: Float64Array.from(rows, ([, wait]) => (wait > 0.6 ? 0.001 : 0)) },
    );
    const { offsetSeconds, doubt } = floorOf(
      transferFrom(rows, { handshakeSeconds }),
      loadFrom(rows),
      queue,
      { ...base, source },
    );
    return [Math.round(1e5 * offsetSeconds) / 100, doubt !== null];
  }
  const once: Row[] = [
    [1000, 0],
    [1100, 0],
    [2000, 9],
  ];

  it('takes off the usual noise of packets that met no queue', () => {
    expect(
      floorWith(
        [
          [0, 0],
          [1, 0.4],
          [2, 0.5],
          [3, 0.9],
          [4, 0.9],
        ],
        0.02,
      ),
    ).toEqual([-0.4, false]);
  });

  it('must recur beside a rival, unless it is remembered or the handshake lies over two packets under it', () => {
    expect(floorWith(once, 0.02, 8e5)).toEqual([0, false]);
    expect(floorWith(once, 0.0175, 7e5)).toEqual([1, true]);
    expect(floorWith(once, 0.0165, 7e5)).toEqual([3.5, false]);
    expect(floorWith(once, 0.02, 7e5, 'remembered')).toEqual([0, false]);
    expect(floorWith([...once, [2100, 1]], 0.02, 7e5)).toEqual([0, false]);
  });
});

describe('the wait under load', () => {
  const rows = paced(100, 10).map((sent, i): Row => [sent, i]);
  const overflowsAt = (packets: number[]): Partial<Queue> => ({
    drops: { cause: 'overflow', group: { packets } as LossGroup },
  });

  it("counts a check's from the first drop of each stretch", () => {
    const waitAfter = (packets: number[]) =>
      loadedWaitOf(checkFrom(rows), loadFrom(rows), queueFrom(rows, {}, overflowsAt(packets)), [
        [0.1, 0.3],
        [0.5, 0.9],
      ]).value;
    expect([[40, 80, 85], [10], [30, 90, 95], [40]].map(waitAfter)).toEqual([0.085, 0.02, 0.03, 0.059]);
  });

  it("is the companion's behind a fair queue, across the two clocks", () => {
    const flow = checkFrom(rows, [
      [0, 0],
      [200, 3],
      [300, LOST],
      [400, 3],
    ]);
    flow.companion!.receiverOffsetSeconds = 7;
    const queue = queueFrom(rows, {}, { overtaking: { by: 'companion', overtakes: 9, trials: 9 } });
    expect(ends(loadedWaitOf(flow, loadFrom(rows), queue, [[0.1, 0.9]]), 0.001)).toEqual([2.5, 3, 3.5]);
    expect(waitWithin(loadFrom(rows), [[0, 0.01]], 0.5).value).toBe(0);
  });
});
