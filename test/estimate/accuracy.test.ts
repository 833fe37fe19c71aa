import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { delayRangeBufferSeconds, lossPairBufferSeconds } from '../../src/estimate/baselines.js';
import { convergenceOf } from '../../src/estimate/convergence.js';
import { readTrace } from '../../src/ingest/read-trace.js';
import { allocateBatch } from '../../src/probes/batch.js';
import { flowOf } from '../../src/probes/flow.js';
import { IMIX } from '../../src/simulate/scenario.js';
import { altered, analyze, BURSTS, CAPACITY_BPS, downloads, expectNear, poisson, run } from './paths.js';

describe('from the probes alone', () => {
  it.each([
    ['Poisson traffic', [poisson(0.99)]],
    ['bursts', [BURSTS]],
    ['two sizes, one a multiple of the other', [poisson(0.7), poisson(0.3, 300)]],
    ['a download that starts late', [{ ...downloads(10), startSeconds: 15 }]],
  ])('finds the bottleneck under %s', (_, cross) => {
    const { probes, truth } = run(cross);
    const found = analyze(probes);
    expectNear(found.capacityBps, CAPACITY_BPS, 0.01);
    expectNear(found.bufferPackets, 45, 0.1);
    expectNear(found.bufferSeconds, truth.bufferSeconds, 0.05);
    expectNear(found.bufferBytes, (truth.bufferSeconds * CAPACITY_BPS) / 8, 0.05);
    expectNear(found.crossCarriedBps, truth.crossCarriedBps, 0.03);
    expectNear(found.crossOfferedBps, truth.crossOfferedBps, 0.1);
    expect(found.availableBps.value + found.crossCarriedBps.value).toBeCloseTo(found.capacityBps.value, -1);
    expect(found.meanPacketBytes.value / truth.meanPacketBytes).toBeCloseTo(1, 1);
    expect(found.queueLimit).not.toBe('bytes');
  });

  it('finds the capacity from evenly spaced probes', () => {
    const { probes } = run([downloads(10)], { probes: { timing: 'periodic', perSecond: 50, count: 2000 } });
    expectNear(analyze(probes).capacityBps, CAPACITY_BPS, 0.01);
  });

  it('counts packets of the IMIX sizes', () => {
    expectNear(analyze(run([poisson(1.02, IMIX)]).probes).bufferPackets, 45, 0.15);
  });

  it('tells a byte limit from a packet limit', () => {
    const { probes, truth } = run([BURSTS], { link: { bufferBytes: 50_000 }, probes: { count: 20_000 } });
    const found = analyze(probes);
    expect(found.queueLimit).toBe('bytes');
    expect(found.bufferPackets.status).toBe('unknown');
    expectNear(found.bufferSeconds, truth.bufferSeconds, 0.05);
    expect(analyze(run([BURSTS]).probes).queueLimit).toBe('packets');
  });

  it('finds a buffer that drains between two probes', () => {
    const link = { capacityBps: 120e6, bufferPackets: 12 };
    const { probes } = run([poisson(9.9)], {
      link,
      probes: { timing: 'periodic', perSecond: 100, count: 3000 },
    });
    expect(analyze(probes, { capacityBps: 120e6 }).bufferSeconds.value / (11.5 * 1e-4)).toBeCloseTo(1, 0.6);
  });

  it('gives the wait quantiles of M/D/1', () => {
    // Erlang's formula: below one service time D, P(W ≤ t) = (1 − ρ) e^(ρt/D).
    const { probes } = run([poisson(0.6)], { probes: { bytes: 20, count: 20_000 } });
    expectNear(analyze(probes).waitP50Seconds, (1e-3 * Math.log(0.5 / 0.4)) / 0.6, 0.1);
  });
});

it.each(['paper-A-link1of1', 'paper-C-link2of3', 'kernel-mgen'])(
  'agrees with the log of the bottleneck in %s',
  async (name) => {
    const truth = JSON.parse(readFileSync(`fixtures/cases/${name}/truth.json`, 'utf8'));
    const { flows } = await readTrace(`fixtures/cases/${name}/probes.csv.gz`);
    const found = analyze(flows[0].probes, { baseDelaySeconds: truth.baseDelaySeconds });
    expectNear(found.capacityBps, truth.capacityBps, 0.02);
    expectNear(found.bufferPackets, truth.bufferPackets, 0.05);
    expectNear(found.bufferSeconds, truth.bufferSeconds, 0.06);
    expectNear(found.crossCarriedBps, truth.crossCarriedBps, 0.03);
    expect(found.codes).not.toContain('random-loss');
  },
);

it('ends its convergence series on the full analysis', () => {
  const { probes } = run([BURSTS]);
  const points = convergenceOf(flowOf(probes));
  const counts = points.map((point) => point.probes);
  expect(counts).toEqual([...new Set(counts)].sort((a, b) => a - b));
  expect(counts[0]).toBeLessThan(130);
  expect(points.at(-1).estimate).toEqual(analyze(probes).estimate);
});

it('computes the two baselines', () => {
  const probes = allocateBatch(6);
  probes.receivedSeconds.set([1, 5, NaN, 7, 9, 2]);
  expect(lossPairBufferSeconds(probes)).toBe(6 - 1);
  expect(delayRangeBufferSeconds(probes)).toBe(9 - 1);
  expect(lossPairBufferSeconds(allocateBatch(3))).toBeNull();
});

describe('behind a token bucket of one packet', () => {
  // A shaper sends a probe as a plain link would have, less the time that the bucket's tokens are worth.
  const bucketSeconds = (8 * 1500) / CAPACITY_BPS;
  function shaped(load) {
    const { probes, truth } = run([poisson(load)], {
      link: { bufferPackets: 20 },
      probes: { count: 20_000 },
    });
    const early = (received, i) => Math.max(received - bucketSeconds, probes.sentSeconds[i] + 0.015);
    return { found: analyze(altered(probes, early), { capacityBps: CAPACITY_BPS }), truth };
  }

  it('counts the backlogs that the bucket hides', () => {
    const { found, truth } = shaped(0.95);
    expectNear(found.crossCarriedBps, truth.crossCarriedBps, 0.02);
  });

  it('does not take a light load for none', () => {
    expect(shaped(0.3).found.crossCarriedBps.status).not.toBe('estimated');
  });
});
