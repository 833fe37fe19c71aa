import { describe, expect, it } from 'vitest';
import { estimateWindow } from '../../../src/daemon/paths/estimate-window.js';
import { WatchedPath } from '../../../src/daemon/paths/watched-path.js';
import { concatBatches, inSendingOrder, sliceBatch } from '../../../src/probes/batch.js';
import { PLAIN_TRAITS } from '../../../src/probes/flow.js';
import { CAPACITY_BPS, sampleProbes } from '../sample-probes.js';

const sound = sampleProbes(4000);

/** The probes from `from` to `to` were stamped by a clock that was off. */
function misdated(seconds, from, to = sound.length, columns = ['sentSeconds']) {
  const probes = concatBatches([sound]);
  for (const column of columns) for (let i = from; i < to; i++) probes[column][i] += seconds;
  return probes;
}

function watch(checkpoint = undefined) {
  const stored = { notices: [], posts: [], checkpoint };
  const journal = {
    position: 0,
    append: async ({ probes }) => void stored.posts.push(probes),
    save: async (saved) => void (stored.checkpoint = structuredClone(saved)),
  };
  const setUp = {
    windowSeconds: 60,
    options: { capacityBps: CAPACITY_BPS },
    analyze: async (flow, options) => estimateWindow(structuredClone({ flow, options })),
    journal,
    onNotice: (message) => stored.notices.push(message),
  };
  const path = new WatchedPath('a', setUp, checkpoint);
  // A table is sorted by send time as it is read.
  async function post(probes, size) {
    for (let at = 0; at < probes.length; at += size)
      await path.accept(
        { probes: inSendingOrder(sliceBatch(probes, at, at + size)), traits: PLAIN_TRAITS },
        0,
      );
  }
  return { path, post, stored };
}

async function expectSoundReport(path, sent = sound.length) {
  const { flow, estimate, input } = await path.report();
  expect(flow.sent).toBe(sent);
  expect(input.durationSeconds).toBeCloseTo(sound.sentSeconds.at(-1) - sound.sentSeconds[0], 1);
  // The simulated queue holds six packets.
  expect(estimate.bufferPackets).toMatchObject({ status: 'estimated', value: 6 });
}

describe("a sender's clock that is set back", () => {
  it.each([
    [2, 250],
    [30, 230],
    [3600, 4000],
  ])(
    'by %i s, among posts of %i probes, costs neither the window nor the estimate',
    async (seconds, size) => {
      const { path, post, stored } = watch();
      const probes = misdated(-seconds, 3000);
      await post(probes, size);
      await expectSoundReport(path);
      expect(stored.notices).toEqual([expect.stringMatching(/^a: its sender's clock was set back by about/)]);

      await post(probes, size);
      expect(path.totals.sent).toBe(sound.length);
      await expectSoundReport(path);

      await path.saveCheckpoint();
      const restored = watch(stored.checkpoint).path;
      restored.refill(inSendingOrder(concatBatches(stored.posts)));
      await expectSoundReport(restored);
    },
  );

  it('is followed where it stamps both ends', async () => {
    const { path, post } = watch();
    await post(misdated(-2, 3000, sound.length, ['sentSeconds', 'receivedSeconds']), 100);
    await expectSoundReport(path);
  });
});

describe('a row with a wrong date', () => {
  it.each([
    [1e6, 2999],
    [45, 3100],
    [-1e6, 2999],
  ])('%i s off, as probe %i, is counted once and leaves the window alone', async (seconds, at) => {
    const { path, post } = watch();
    const probes = misdated(seconds, at, at + 1, ['sentSeconds', 'receivedSeconds']);
    await post(probes, 250);
    await post(probes, 250);
    expect(path.totals.sent).toBe(sound.length);
    await expectSoundReport(path, sound.length - 1);
  });

  it('is told from a clock that has leapt for good, even a probe at a time', async () => {
    const { path, post } = watch();
    const probes = misdated(1e6, 3000);
    await post(sliceBatch(probes, 0, 3000), 3000);
    await post(sliceBatch(probes, 3000, 3009), 1);
    expect((await path.report()).flow.sent).toBe(3000);
    await post(sliceBatch(probes, 3009, 3020), 1);
    expect((await path.report()).flow.sent).toBe(20);
  });

  it("is believed at once if the daemon's clock has moved on as far", async () => {
    const { path, post } = watch();
    await post(sliceBatch(sound, 0, 3000), 3000);
    await path.accept({ probes: sliceBatch(misdated(600, 3000), 3000, 3001), traits: PLAIN_TRAITS }, 600);
    expect((await path.report()).flow.sent).toBe(1);
  });
});
