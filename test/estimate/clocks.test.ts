import { describe, expect, it } from 'vitest';
import { sliceBatch } from '../../src/probes/batch.js';
import { altered, analyze, BURSTS, CAPACITY_BPS, downloads, expectNear, poisson, run } from './paths.js';

const DEEP = { bufferPackets: 120 };

it.each([-200, 35, 200])('removes an offset and a drift of %d ppm', (driftPpm) => {
  const { probes, truth } = run([BURSTS], { clock: { driftPpm, offsetSeconds: -3600.25 } });
  const found = analyze(probes);
  expect(found.baseDelay.driftPpm).toBeCloseTo(driftPpm, 0);
  expectNear(found.bufferSeconds, truth.bufferSeconds, 0.02);
  expectNear(found.crossCarriedBps, truth.crossCarriedBps, 0.03);
});

it('does not read a slowly filling queue as drift', () => {
  const filling = { kind: 'cbr', rateBps: 1.0001 * CAPACITY_BPS - 47.3 * 120 * 8, bytes: 1514 };
  const { probes } = run([filling], { link: DEEP, probes: { timing: 'periodic', perSecond: 47.3 } });
  expect(analyze(probes).baseDelay.driftPpm).toBe(0);
});

it.each([0.003, -0.02, 0.4, -3600])('survives a step of %d s', (bySeconds) => {
  const { probes, truth } = run([BURSTS], { clock: { driftPpm: 40, step: { atSeconds: 27, bySeconds } } });
  const found = analyze(probes);
  expect(found.codes).toContain('delay-step');
  expectNear(found.bufferSeconds, truth.bufferSeconds, 0.03);
  expectNear(found.crossCarriedBps, truth.crossCarriedBps, 0.03);
});

it('survives a route that changes and comes back', () => {
  const { probes, truth } = run([BURSTS]);
  const found = analyze(altered(probes, (time, i) => time + (i > 2500 && i < 5500 ? 0.012 : 0)));
  expectNear(found.bufferSeconds, truth.bufferSeconds, 0.03);
});

it('survives a step under a standing queue', () => {
  const { probes, truth } = run([poisson(1.1)], {
    link: DEEP,
    clock: { step: { atSeconds: 25, bySeconds: 0.06 } },
  });
  const found = analyze(probes, { baseDelaySeconds: truth.baseDelaySeconds });
  expect(found.codes).toContain('delay-step');
  expect(found.bufferSeconds.value / truth.bufferSeconds).toBeCloseTo(1, 1);
});

it('copes with host noise, and with a stray timestamp below the floor', () => {
  const { probes, truth } = run([BURSTS], { clock: { noiseSeconds: 2e-5, resolutionSeconds: 1e-9 } });
  const found = analyze(altered(probes, (time, i) => (i === 4000 ? probes.sentSeconds[i] : time)));
  expectNear(found.capacityBps, CAPACITY_BPS, 0.05);
  expectNear(found.bufferPackets, 45, 0.05);
  expectNear(found.crossCarriedBps, truth.crossCarriedBps, 0.04);
});

it('ignores a base delay above the smallest delay, and says so', () => {
  const { probes, truth } = run([BURSTS]);
  const found = analyze(probes, { baseDelaySeconds: 0.03 });
  expect(found.codes).toContain('base-delay-mismatch');
  expectNear(found.bufferSeconds, truth.bufferSeconds, 0.02);
});

describe('a remembered base delay', () => {
  function lastWindow(clock) {
    const { probes, truth } = run([{ ...downloads(15), startSeconds: 20 }], {
      link: DEEP,
      probes: { count: 24_000 },
      clock,
    });
    let found;
    for (let end = 2000; end <= probes.length; end += 1000) {
      found = analyze(sliceBatch(probes, Math.max(end - 6000, 0), end), { rememberedBase: found?.baseDelay });
    }
    return { found, truth };
  }

  it('measures a standing queue long after it last emptied, through drift', () => {
    const { found } = lastWindow({ driftPpm: 150 });
    expect(found.baseDelay.source).toBe('remembered');
    expectNear(found.bufferPackets, 120, 0.03);
  });

  it.each([0.3, -0.3])('follows a route change of %d s', (bySeconds) => {
    const { found } = lastWindow({ step: { atSeconds: 72, bySeconds } });
    expect(found.bufferPackets.value / 120).toBeCloseTo(1, 1);
  });

  it('is dropped when delays fall below it', () => {
    const { probes } = run([downloads(15)], { link: DEEP });
    const rememberedBase = {
      delaySeconds: 0.5,
      atSeconds: 5,
      driftPpm: 0,
      ageSeconds: 0,
      source: 'empty-queue',
    };
    expect(analyze(probes, { rememberedBase }).baseDelay.source).toBe('smallest-delay');
  });
});
