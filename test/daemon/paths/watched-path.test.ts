import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { WatchedPath } from '../../../src/daemon/paths/watched-path.js';
import { analyzeFlow } from '../../../src/estimate/analyze.js';
import { Random } from '../../../src/numerics/random.js';
import { allocateBatch, concatBatches, inSendingOrder, LOST, sliceBatch } from '../../../src/probes/batch.js';
import { ProbeBuilder } from '../../../src/probes/builder.js';
import { flowOf, PLAIN_TRAITS } from '../../../src/probes/flow.js';
import { CAPACITY_BPS, EPOCH_SECONDS, sampleProbes } from '../sample-probes.js';

const BLANK_REPORT = analyzeFlow(flowOf(allocateBatch(0)));

const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

/** Probe n is sent at second n, unless `sentOf` says otherwise. */
function post(seqs, { sentOf = (seq) => seq, isLost = false, origin = 0, traits = PLAIN_TRAITS } = {}) {
  const builder = new ProbeBuilder({ originSeconds: origin, receiverOffsetSeconds: 0 });
  for (const seq of seqs) builder.add(seq, sentOf(seq), isLost ? LOST : sentOf(seq) + 0.25, 100);
  return { probes: inSendingOrder(builder.view()), traits };
}

/** In place of an estimate, `report` gives the window that the estimator would have seen. */
function pathOf(windowSeconds, journal = undefined) {
  const analyze = async ({ probes }) => ({
    ...BLANK_REPORT,
    seqs: [...probes.seq],
    lost: probes.receivedSeconds.filter(Number.isNaN).length,
  });
  return new WatchedPath('a', { windowSeconds, options: {}, analyze, journal });
}

describe("a path's window", () => {
  it("holds the last so many seconds by the sender's clock, both ends included", async () => {
    const path = pathOf(10);
    await path.accept(post(range(0, 36)), 0);
    expect((await path.report()).seqs).toEqual(range(25, 36));
  });

  it('counts each probe once, in whatever order and however often the posts come', async () => {
    const slices = fc.array(fc.tuple(fc.nat(59), fc.integer({ min: 1, max: 15 })), {
      minLength: 1,
      maxLength: 25,
    });
    await fc.assert(
      fc.asyncProperty(slices, async (posts) => {
        const path = pathOf(20);
        const distinct = new Set<number>();
        for (const [from, count] of posts) {
          // Each post has an origin of its own, as tables with epoch times do.
          await path.accept(
            post(range(from, from + count), {
              origin: EPOCH_SECONDS + from,
              sentOf: (seq) => seq - from + 0.1,
            }),
            0,
          );
          range(from, from + count).forEach((seq) => distinct.add(seq));
        }
        const recent = [...distinct].filter((seq) => seq >= Math.max(...distinct) - 20);
        expect(path.totals.sent).toBe(distinct.size);
        expect((await path.report()).seqs).toEqual(recent.sort((a, b) => a - b));
      }),
    );
  });

  it('tells a re-sent probe from a late one after the window has moved on', async () => {
    const path = pathOf(10);
    await path.accept(post([...range(0, 5), ...range(8, 100)]), 0);
    expect(await path.accept(post(range(0, 10)), 0)).toEqual({ accepted: 3, duplicates: 7, late: 3 });
  });

  it('lets an arrival overrule a loss, and not the reverse', async () => {
    const path = pathOf(10);
    await path.accept(post([0, 1], { isLost: true }), 0);
    await path.accept(post([1, 2]), 0);
    await path.accept(post([1, 2], { isLost: true }), 0);
    expect(await path.report()).toMatchObject({ seqs: [0, 1, 2], lost: 1 });
    expect(path.totals).toEqual({ sent: 3, lost: 2, recovered: 1 });
  });

  it('takes the probes of a sender whose sequence numbers start again', async () => {
    const path = pathOf(10);
    await path.accept(post([0, 1, 2]), 0);
    await path.accept(post([0, 1, 2], { sentOf: (seq) => seq + 5 }), 0);
    expect((await path.report()).seqs).toEqual([0, 1, 2, 0, 1, 2]);
  });

  it('recovers within 10 s from a first send time in the far future', async () => {
    const path = pathOf(60);
    await path.accept(post([500], { sentOf: () => 4e9 }), 0);
    for (const seq of range(1, 14)) await path.accept(post([seq]), seq);
    expect((await path.report()).seqs).toEqual([11, 12, 13]);
    expect(path.totals.sent).toBe(14);
  });

  it('does not take a backlog that comes fast for a clock that was set back', async () => {
    const path = pathOf(60);
    await path.accept(post([5000]), 0);
    for (const second of range(0, 30))
      await path.accept(post(range(100 * second, 100 * second + 100)), second);
    expect((await path.report()).seqs).toEqual([5000]);
  });

  it('does not mix one-way delays with round trips', async () => {
    const path = pathOf(60);
    await path.accept(post([0, 1]), 0);
    await path.accept(post([2, 3], { traits: { ...PLAIN_TRAITS, delay: 'round-trip' } }), 0);
    expect((await path.report()).seqs).toEqual([2, 3]);
  });

  it('takes nothing of a post that could not be stored', async () => {
    const journal = { position: 0, append: () => Promise.reject(new Error('full')) };
    const path = pathOf(60, journal);
    await expect(path.accept(post([0, 1]), 0)).rejects.toThrow('full');
    journal.append = async () => {};
    expect(await path.accept(post([0, 1]), 0)).toMatchObject({ accepted: 2 });
  });
});

describe('the base delay', () => {
  const RATE = 200;

  /** Spells of [seconds, base delay, wait], where `wait` is given a uniform number. */
  function probesOf(spells) {
    const random = new Random(1);
    const builder = new ProbeBuilder();
    let sent = 0;
    for (const [seconds, baseSeconds, waitOf] of spells) {
      for (const end = sent + seconds; sent < end; sent += random.exponential(1 / RATE)) {
        builder.add(builder.length, sent, sent + baseSeconds + waitOf(random.uniform()), 100);
      }
    }
    return builder.view();
  }
  const light = (u) => Math.max(0, 0.004 * (u - 0.6));
  const standing = (u) => 0.03 + 0.01 * u;

  async function reportAfter(probes, probesPerPost) {
    const path = new WatchedPath('a', {
      windowSeconds: 10,
      options: {},
      analyze: async (...args) => analyzeFlow(...args),
    });
    for (let at = 0; at < probes.length; at += probesPerPost) {
      await path.accept({ probes: sliceBatch(probes, at, at + probesPerPost), traits: PLAIN_TRAITS }, 0);
    }
    return path.report();
  }

  it('is remembered through a standing queue, however the probes were cut into posts', async () => {
    const probes = probesOf([
      [5, 0.02, light],
      [50, 0.02, standing],
    ]);
    const report = await reportAfter(probes, probes.length);
    expect(report.baseDelay.delaySeconds).toBeCloseTo(0.02, 3);
    // The median of a wait that is uniform from 30 to 40 ms.
    expect(report.estimate.waitP50Seconds.value).toBeCloseTo(0.035, 3);
    expect(await reportAfter(probes, 77)).toEqual(report);
  });

  it('and the capacity that a load showed serve the idle windows after it', async () => {
    const loaded = { ...sampleProbes(2500), originSeconds: 0 };
    const idle = probesOf([[40, 0.0108, () => 0]]);
    idle.seq.forEach((seq, i) => (idle.seq[i] = seq + loaded.length));
    const probes = concatBatches([loaded, { ...idle, originSeconds: 12 }]);
    const { estimate, warnings } = await reportAfter(probes, 500);
    expect(estimate.capacityBps.value / CAPACITY_BPS).toBeCloseTo(1, 2);
    expect(warnings.map(({ code }) => code)).toContain('capacity-remembered');
    expect(analyzeFlow(flowOf(idle)).estimate.capacityBps.status).toBe('unknown');
  });

  it.each([0.045, 0.005])('is learned again when a new route makes it %f s', async (baseSeconds) => {
    const report = await reportAfter(
      probesOf([
        [15, 0.02, light],
        [25, baseSeconds, light],
      ]),
      200,
    );
    expect(report.baseDelay.delaySeconds).toBeCloseTo(baseSeconds, 3);
  });
});
