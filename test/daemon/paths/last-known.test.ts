import { describe, expect, it } from 'vitest';
import { findingsAfter, lastKnownOf } from '../../../src/daemon/paths/last-known.js';
import { analyzeFlow } from '../../../src/estimate/analyze.js';
import { around, atLeast, given } from '../../../src/estimate/figure.js';
import { allocateBatch } from '../../../src/probes/batch.js';
import { flowOf } from '../../../src/probes/flow.js';

const BLANK = analyzeFlow(flowOf(allocateBatch(0)));

/** A window of a minute that ends at `at`, loaded up to `loadEnd`. */
function lesson(
  at,
  estimate,
  { queue = 'drop-tail', loadEnd = at, remindedBps = undefined, code = 'x' } = {},
) {
  const startSeconds = at - 60;
  const periods = [
    { state: 'loaded', startSeconds: 0, endSeconds: loadEnd - startSeconds },
    { state: 'idle', startSeconds: loadEnd - startSeconds, endSeconds: 60 },
  ].filter((period) => period.endSeconds > period.startSeconds);
  const report = {
    input: { startSeconds, durationSeconds: 60 },
    estimate: { ...BLANK.estimate, ...estimate },
    diagnosis: { ...BLANK.diagnosis, queue },
    periods,
    warnings: [{ code }],
  };
  return { report, atSeconds: at, remindedBps };
}

const after = (...lessons) => lastKnownOf(lessons.reduce(findingsAfter, { figures: {} }));
const LOADED = lesson(100, { capacityBps: around(10e6, 1e5), bufferSeconds: around(0.2, 0.01) });
const IDLE = { queue: 'none', loadEnd: 0 };

describe('what a path last knew', () => {
  it('outlasts an idle spell, with its age', () => {
    expect(after(LOADED, lesson(900, { bufferSeconds: atLeast(0.001, 'idle') }, IDLE))).toMatchObject({
      capacityBps: { status: 'estimated', value: 10e6, atSeconds: 100 },
      bufferSeconds: { status: 'estimated', value: 0.2, atSeconds: 100 },
      bufferBytes: { status: 'unknown', atSeconds: null },
      diagnosis: { queue: 'drop-tail', atSeconds: 100 },
    });
  });

  it('is not worn down as the window slides off the load, and gives way to the next load', () => {
    const remnant = lesson(158, { bufferSeconds: around(0.15, 0.1) }, { queue: 'aqm', loadEnd: 100 });
    expect(after(LOADED, remnant)).toEqual(after(LOADED));
    const next = lesson(158, { bufferSeconds: around(0.15, 0.1) }, { loadEnd: 140 });
    expect(after(LOADED, next).bufferSeconds).toMatchObject({ value: 0.15, atSeconds: 158 });
  });

  it('gives way to a lower bound only if that rules it out', () => {
    const bufferAfter = (seconds) => after(LOADED, lesson(200, { bufferSeconds: atLeast(seconds, 'why') }));
    expect([0.22, 0.3].map((seconds) => bufferAfter(seconds).bufferSeconds.value)).toEqual([0.2, 0.3]);
  });

  it.each([
    ['queue', lesson(200, {}, { queue: 'fair' })],
    ['link', lesson(200, { capacityBps: around(50e6, 1e6) })],
  ])('drops the old buffer with another %s', (_what, change) => {
    expect(after(LOADED, change).bufferSeconds.status).toBe('unknown');
  });

  it('does not grow younger by being handed back, and goes when it is contradicted', () => {
    const reminded = { ...IDLE, remindedBps: 10e6 };
    const echo = lesson(900, { capacityBps: around(10e6, 1e5) }, reminded);
    expect(after(LOADED, echo).capacityBps.atSeconds).toBe(100);
    const denial = lesson(900, {}, { ...reminded, code: 'capacity-changed' });
    expect(after(LOADED, denial).capacityBps.status).toBe('unknown');
  });

  it('holds a given capacity only while it is given', () => {
    const told = lesson(100, { capacityBps: given(5e6) }, IDLE);
    expect(after(told).capacityBps.status).toBe('given');
    expect(after(told, lesson(101, {}, IDLE)).capacityBps.status).toBe('unknown');
  });
});
