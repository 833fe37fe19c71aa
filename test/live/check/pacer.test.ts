import { expect, it } from 'vitest';
import { EVENT, Journal } from '../../../src/live/check/journal.js';
import { Pacer } from '../../../src/live/check/pacer.js';

const SIZES = { loadBytes: 1250, companionBytes: 170 };
const STEP = { packets: 1e9, rateBps: 10e6, trainPackets: 1, companionsPerSecond: 100 };

/** Runs a step on a host that takes `sendSeconds` for a packet, and is away for `pause` seconds at 0.1 s. */
function pace(
  step,
  seconds,
  { sendSeconds = 5e-6, turnSeconds = 1e-4, pauseSeconds = 0, maxRateBps = 1e9, takes = () => true } = {},
) {
  let now = 0;
  const journal = new Journal();
  const send = (_flow, _seq, count) =>
    Array.from({ length: takes(now) ? count : 0 }, () => ({
      atSeconds: (now += sendSeconds),
      isStalled: false,
    }));
  const pacer = new Pacer({ maxRateBps, maxBytes: 1e9 }, SIZES, journal, {
    monotonicSeconds: () => now,
    send,
  });
  pacer.follow(1, { ...STEP, ...step });
  while (now < seconds) {
    const dueSeconds = pacer.turn();
    now = Math.max(dueSeconds, now + turnSeconds);
    if (now > 0.1) [now, pauseSeconds] = [now + pauseSeconds, 0];
  }
  const times = Object.fromEntries(Object.keys(EVENT).map((name) => [name, []]));
  const [seqs, flatOut] = [[], []];
  journal.replay((kind, value, at) => {
    times[Object.keys(EVENT)[kind]].push(at);
    if (kind === EVENT.load) seqs.push(value);
    if (kind === EVENT.behind) flatOut.push(value);
  });
  return { ...times, seqs, flatOut };
}

it.each([1e6, 10e6, 300e6])('sends %d bit/s, and is not behind', (rateBps) => {
  const { load, behind } = pace({ rateBps }, 1);
  expect(load.length / (rateBps / 10_000)).toBeCloseTo(1, 1);
  expect(behind).toEqual([]);
});

it('sends trains back to back, at the mean rate, and no more than the step has', () => {
  const { load, stepSent } = pace({ trainPackets: 40, packets: 100 }, 1);
  const starts = load.filter((at, i) => i === 0 || at - load[i - 1] > 1e-3);
  expect(starts.map((at) => Math.round(1000 * at))).toEqual([0, 40, 80]);
  expect(load).toHaveLength(100);
  expect(stepSent).toHaveLength(1);
});

it('spaces companions unevenly, at their mean rate', () => {
  const { companion } = pace({ packets: 0 }, 10);
  const gaps = companion.slice(1).map((at, i) => at - companion[i]);
  expect(Math.abs(companion.length - 1000)).toBeLessThan(60);
  expect(Math.max(...gaps) / Math.min(...gaps)).toBeGreaterThan(2);
});

it('makes up for 4 ms of a pause at most, and does not blame the host for one', () => {
  const { load, behind } = pace({}, 1, { pauseSeconds: 0.3 });
  expect(load.filter((at) => at > 0.3 && at < 0.4015).length).toBeLessThanOrEqual(6);
  expect(behind).toEqual([]);
});

it('says within 0.15 s that the host manages only half the rate', () => {
  expect(pace({ rateBps: 400e6 }, 0.15, { sendSeconds: 50e-6 }).flatOut).toContain(1);
});

it('tells a host that keeps stalling from one that is flat out', () => {
  expect(new Set(pace({}, 1, { turnSeconds: 0.02 }).flatOut)).toEqual(new Set([0]));
});

it('blames the limit, and not the host, for a rate above the limit', () => {
  const { behind, rateLimit } = pace({ rateBps: 50e6 }, 2, { maxRateBps: 2e6 });
  expect([behind.length, rateLimit.length]).toEqual([0, 1]);
});

it('counts no packet as sent that the system did not take', () => {
  const { load, seqs } = pace({}, 0.2, { takes: (now) => now < 0.05 || now > 0.15 });
  expect(load.filter((at) => at > 0.051 && at < 0.15)).toEqual([]);
  expect(seqs).toEqual(seqs.map((_, i) => i));
});
