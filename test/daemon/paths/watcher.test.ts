import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { estimateWindow } from '../../../src/daemon/paths/estimate-window.js';
import { Watcher } from '../../../src/daemon/paths/watcher.js';
import { analyzeFlow } from '../../../src/estimate/analyze.js';
import { flowOf } from '../../../src/probes/flow.js';
import { sliceBatch } from '../../../src/probes/batch.js';
import { analyzed, findingsOf, sampleProbes, tableOf } from '../sample-probes.js';

const probes = sampleProbes(100);
const probe = (seq) => flowOf(sliceBatch(probes, seq, seq + 1));
const now = () => Date.now() / 1000;

function setUp(changes = {}) {
  const [published, evicted, notices] = [[], [], []];
  const watcher = new Watcher({
    everySeconds: 1,
    maxPaths: 10,
    settingsOf: () => ({ windowSeconds: 60, options: {} }),
    analyze: async (flow, options) => estimateWindow(structuredClone({ flow, options })),
    publish: (estimate) => void published.push(estimate),
    onEvicted: (path) => evicted.push(path),
    onNotice: (message) => notices.push(message),
    ...changes,
  });
  watcher.startTicking();
  return { watcher, published, evicted, notices };
}

describe('the watcher', () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  it('estimates once a second, each path at a moment of its own, and only while it has new probes', async () => {
    const { watcher, published } = setUp();
    const [busy, quiet] = [watcher.add('busy'), watcher.add('quiet')];
    await quiet.accept(probe(0), now());
    for (let seq = 0; seq < 50; seq++) {
      await busy.accept(probe(seq), now());
      await vi.advanceTimersByTimeAsync(100);
    }
    expect(published.map(({ path }) => path)).toEqual(['quiet', 'busy', 'busy', 'busy', 'busy', 'busy']);
    expect(published[1].tickSeconds - published[0].tickSeconds).toBeGreaterThan(0.25);
  });

  it('under load analyzes a steady path at every fourth tick, on request, and once it has gone quiet', async () => {
    const { watcher, published } = setUp({ budget: { strideFor: () => 4 } });
    const steady = sampleProbes(5900);
    const path = watcher.add('a');
    await path.accept(flowOf(sliceBatch(steady, 0, 5000)), now());
    for (let at = 5000; at < 5900; at += 100) {
      await path.accept(flowOf(sliceBatch(steady, at, at + 100)), now());
      await vi.advanceTimersByTimeAsync(1000);
    }
    const isFull = ({ tickSeconds, analyzedSeconds }) => tickSeconds === analyzedSeconds;
    expect(published.map(({ report }) => report.flow.sent)).toEqual(published.map((_, i) => 5100 + 100 * i));
    expect(published.slice(1).filter(isFull)).toHaveLength(2);
    expect(isFull(published.at(-1))).toBe(false);

    const exact = await watcher.currentReport('a');
    expect(findingsOf(exact)).toEqual(analyzed(tableOf(steady)));
    await vi.advanceTimersByTimeAsync(10_000);
    expect(published.slice(9).map(({ report }) => report)).toEqual([exact]);
  });

  it('publishes again an estimate that could not be sent', async () => {
    const publish = vi.fn().mockRejectedValueOnce(new Error('no broker'));
    await setUp({ publish }).watcher.add('a').accept(probe(0), now());
    await vi.advanceTimersByTimeAsync(5000);
    expect(publish).toHaveBeenCalledTimes(2);
  });

  it("tells of an estimate that fails, and goes on with the other paths'", async () => {
    const analyze = ({ id }) =>
      id === 'bad' ? Promise.reject(new Error('out of memory')) : Promise.resolve(analyzeFlow(probe(0)));
    const { watcher, published, notices } = setUp({ analyze });
    for (const name of ['bad', 'good']) await watcher.add(name).accept(probe(0), now());
    await vi.advanceTimersByTimeAsync(3000);
    expect(notices).toEqual(['bad: the estimate failed: out of memory']);
    expect(published).toMatchObject([{ path: 'good' }]);
  });

  it('makes room for a new path only by dropping one that has been silent for a day', async () => {
    const { watcher, evicted } = setUp({ maxPaths: 2 });
    await watcher.add('recent').accept(probe(0), now() - 80_000);
    await watcher.add('old').accept(probe(0), now() - 90_000);
    watcher.add('new');
    expect(evicted).toEqual(['old']);
    expect(() => watcher.add('one too many')).toThrow('--max-paths');
  });
});
