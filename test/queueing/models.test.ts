import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { md1k } from '../../src/queueing/md1k.js';
import { mm1k } from '../../src/queueing/mm1k.js';

// Solved from the Markov chains at 60 digits, with none of the closed forms under test.
const REFERENCE = JSON.parse(readFileSync('fixtures/reference-values.json', 'utf8'));

const queueAt = (load, bufferPackets) => ({
  probesPerSecond: 100,
  crossPacketsPerSecond: 1000 * load - 100,
  servedPerSecond: 1000,
  bufferPackets,
});

describe.each([
  ['mm1k', mm1k],
  ['md1k', md1k],
])('%s', (name, model) => {
  it('matches the Markov chain to 1e-11, however rare the loss', () => {
    expect(REFERENCE).toHaveLength(80);
    for (const reference of REFERENCE) {
      const metrics = model({
        probesPerSecond: reference.probeRate,
        crossPacketsPerSecond: reference.crossRate,
        servedPerSecond: reference.serviceRate,
        bufferPackets: reference.K,
      });
      for (const [metric, exact] of Object.entries(reference[name])) {
        const where = `${metric} at λ = ${reference.crossRate}, K = ${reference.K}`;
        expect(Math.abs(metrics[metric] / exact - 1), where).toBeLessThan(1e-11);
      }
    }
  });

  it('loses the excess of an overload, in a buffer of thousands', () => {
    const { lossProbability, utilization, responseSeconds } = model(queueAt(2.5, 5000));
    expect(lossProbability).toBeCloseTo(1 - 1 / 2.5, 12);
    expect(utilization).toBeCloseTo(1, 12);
    expect(responseSeconds).toBeCloseTo(5, 2);
  });

  it('gives the Erlang loss formula with room for one packet', () => {
    expect(model(queueAt(0.7, 1)).lossProbability).toBeCloseTo(0.7 / 1.7, 14);
  });

  it('refuses a queue that cannot exist', () => {
    expect(() => model(queueAt(0.7, 0))).toThrow(/room for 1 packet/);
    expect(() => model(queueAt(NaN, 5))).toThrow(/rates above 0/);
  });
});

it('tends to the Pollaczek-Khinchine mean in deep buffers', () => {
  expect(mm1k(queueAt(0.8, 5000)).responseSeconds).toBeCloseTo(0.005, 14);
  expect(md1k(queueAt(0.8, 5000)).responseSeconds).toBeCloseTo(0.003, 14);
});

it('is exact at a load of 1 in deep buffers', () => {
  expect(mm1k(queueAt(1, 4999)).lossProbability).toBeCloseTo(1 / 5000, 16);
  // α_K tends to 2K − 4/3 at ρ = 1.
  expect(md1k(queueAt(1, 5000)).lossProbability).toBeCloseTo(1 / (10_000 - 1 / 3), 12);
});
