import { randomBytes } from 'node:crypto';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { runCheck } from '../../../src/live/check/run-check.js';
import { startReflector } from '../../../src/live/reflector/reflector.js';
import { isLost } from '../../../src/probes/batch.js';
import { startRelay, startStampOnlyReflector } from './relay.js';

async function reflector(options = {}) {
  const running = await startReflector(['127.0.0.1:0'], { checks: {}, ...options });
  onTestFinished(() => running.close());
  return running.addresses[0];
}

/** A plan of one step. */
function once(packets, rateBps = 20e6) {
  return () => {
    let calls = 0;
    const step = { label: '', packets, rateBps, companionsPerSecond: 100 };
    return { next: ({ isStepSent }) => (calls++ === 0 ? step : isStepSent ? 'done' : 'continue') };
  };
}

const lostOf = ({ probes }) => [...probes.seq].filter((_, i) => isLost(probes.receivedSeconds[i]));

describe.each(['', '1'])('with QUEUESCOPE_NO_NATIVE=%j', (noNative) => {
  it('knows exactly which packets a NAT dropped each way, though it drops reports and polls too', async () => {
    vi.stubEnv('QUEUESCOPE_NO_NATIVE', noNative);
    onTestFinished(() => void vi.unstubAllEnvs());
    // The long run loses more of the journal than the packets after it repeat; the last one has nothing after it.
    const isDropped = (seq) => seq % 50 === 7 || (seq >= 100 && seq < 320) || seq === 399;
    let others = 0;
    const target = await startRelay(await reflector(), ({ type, seq }) =>
      type === 'load' ? !isDropped(seq) : others++ % 7 < 4 || (type !== 'report' && type !== 'poll'),
    );
    const { legs } = await runCheck(target, { planner: once(400, 10e6) });
    expect(legs.map(({ direction }) => direction)).toEqual(['up', 'down']);
    for (const { flow } of legs) {
      expect(lostOf(flow)).toEqual([...Array(400).keys()].filter(isDropped));
      expect(flow).toMatchObject({ inFlight: 0, duplicates: 0, traits: { load: 'check' } });
      expect(new Set(flow.probes.bytes)).toEqual(new Set([1514]));
      expect(flow.companion.length).toBeGreaterThan(5);
    }
  });
});

it('counts the bytes that it sent, keeps to its limit, and signs with a key', async () => {
  const key = randomBytes(32);
  const bytes = { up: 0, down: 0 };
  const target = await startRelay(await reflector({ key }), ({ type, leg }, way, packet) => {
    if (['load', 'poll', 'report'].includes(type) && leg === (way === 'up' ? 0 : 1))
      bytes[way] += packet.length + 42;
    return true;
  });
  const { legs } = await runCheck(target, { key, maxBytes: 200e3, planner: once(1e6, 10e6) });
  for (const { direction, sentBytes, hindrances } of legs) {
    expect(hindrances).toContain('bytes');
    expect(bytes[direction]).toBeLessThanOrEqual(200e3);
    expect(sentBytes / bytes[direction]).toBeCloseTo(1, 1);
  }
});

it('sends no larger packets than the path carries', async () => {
  const target = await startRelay(await reflector(), (_message, _way, { length }) => length + 28 <= 1440);
  const { legs } = await runCheck(target, { directions: ['down'], planner: once(10) });
  expect(lostOf(legs[0].flow)).toEqual([]);
  expect(legs[0].flow.probes.bytes[0]).toBe(1420 + 14);
});

it('stops its load when replies stop, and calls nothing lost that it never heard of', async () => {
  const passed = [];
  const target = await startRelay(await reflector(), ({ type }, way) => {
    if (type === 'load') passed.push(performance.now());
    return way === 'up' || passed.length < 20;
  });
  const { legs } = await runCheck(target, { planner: once(1e6, 2e6) });
  expect(legs).toHaveLength(1);
  expect(legs[0].hindrances).toContain('silence');
  expect(lostOf(legs[0].flow)).toEqual([]);
  // 2 Mbit/s is 165 packets a second.
  expect(passed.length).toBeLessThan(20 + 1.2 * 165);
});

it('says so when the host cannot send as fast as the plan asks', async () => {
  const limits = { maxRateBps: 1e12, maxBytes: 2e9 };
  const step = { label: '', packets: 1e9, rateBps: 5e11, companionsPerSecond: 10 };
  const planner = () => ({
    next: ({ stepStarts, isHostLimited }) => (isHostLimited ? 'done' : stepStarts.length ? 'continue' : step),
  });
  const { legs } = await runCheck(await reflector({ checks: limits }), {
    ...limits,
    directions: ['up'],
    planner,
  });
  expect(legs[0].hindrances).not.toContain('time');
  expect(legs[0].hindrances.some((hindrance) => ['sender', 'receiver'].includes(hindrance))).toBe(true);
});

it('ends at once when told to, and frees the reflector', async () => {
  const [target, stop] = [await reflector(), new AbortController()];
  const onProgress = ({ sentBytes }) => sentBytes > 10e3 && stop.abort();
  const { legs } = await runCheck(target, { planner: once(1e6, 2e6), signal: stop.signal, onProgress });
  expect(legs.map(({ hindrances }) => hindrances.at(-1))).toEqual(['interrupt']);
  await expect(runCheck(target, { directions: ['up'], planner: once(1) })).resolves.toBeDefined();
});

describe('says what is wrong with a reflector', () => {
  it('that takes no checks', async () => {
    await expect(runCheck(await reflector({ checks: undefined }))).rejects.toThrow(
      /start it with --allow-check/,
    );
  });

  it('that is older, with a key or without, or has no key', async () => {
    const key = randomBytes(32);
    await Promise.all([
      expect(runCheck(await startStampOnlyReflector())).rejects.toThrow(/knows nothing of checks/),
      expect(runCheck(await startStampOnlyReflector(key), { key })).rejects.toThrow(
        /knows nothing of checks/,
      ),
      expect(runCheck(await reflector(), { key })).rejects.toThrow(/has no key/),
    ]);
  });
});
