import { describe, expect, it } from 'vitest';
import { fitBucket, misfitOf } from '../../../src/estimate/own-load/losses/bucket-fit.js';
import { policingOf } from '../../../src/estimate/own-load/losses/policer.js';
import { Random } from '../../../src/numerics/random.js';
import { loadFrom, LOST, paced, throughPolicer, type Row } from './loads.js';

const OVERLOAD = paced(400, 0.7);
const ratio = (value: number, truth: number) => Math.abs(value / truth - 1);

describe('the misfit of a bucket', () => {
  const bucket = { rate: 1e6, depthBytes: 2500 };

  it('is 0 for its own losses, with the tokens that each packet found', () => {
    const tokens: number[] = [];
    const load = loadFrom([
      [0, 0],
      [0, 0],
      [0, LOST],
      [1, 0],
      [50, 0],
    ]);
    expect(misfitOf(load, bucket, (_, bytes) => tokens.push(bytes))).toBe(0);
    expect(tokens).toEqual([2500, 1500, 500, 1500, 2500]);
  });

  it('counts what a passed packet lacked, and up to a packet of what a lost one had to spare', () => {
    expect(
      misfitOf(
        loadFrom([
          [0, 0],
          [0, 0],
          [0, 0],
          [0, 0],
        ]),
        bucket,
      ),
    ).toBe(1500);
    expect(
      misfitOf(
        loadFrom([
          [0, 0],
          [0, LOST],
          [0, LOST],
        ]),
        bucket,
      ),
    ).toBe(500);
    expect(
      misfitOf(
        loadFrom([
          [0, 0],
          [9, LOST],
        ]),
        bucket,
      ),
    ).toBe(1000);
  });

  it('starts empty at a loss', () => {
    expect(
      misfitOf(
        loadFrom([
          [0, LOST],
          [0, 0],
        ]),
        bucket,
      ),
    ).toBe(1000);
  });
});

describe('the fit', () => {
  it('finds the rate and the depth, inside narrow intervals', () => {
    const { rate, depthBytes, low, high } = fitBucket(loadFrom(throughPolicer(OVERLOAD, 30)))!;
    expect(ratio(rate, 1e6)).toBeLessThan(0.005);
    expect(ratio(depthBytes, 30_000)).toBeLessThan(0.02);
    expect([low.rate < 1e6, 1e6 < high.rate, high.rate / low.rate < 1.02]).toEqual([true, true, true]);
    expect([
      low.depthBytes < depthBytes,
      depthBytes < high.depthBytes,
      high.depthBytes - low.depthBytes < 2000,
    ]).toEqual([true, true, true]);
  });

  it('finds a rate far above the mean, from pauses and pairs', () => {
    const bursts = [0, 2000, 4000].flatMap((start) => paced(60, 1.3, start, 2));
    expect(ratio(fitBucket(loadFrom(throughPolicer(bursts, 20)))!.rate, 1e6)).toBeLessThan(0.02);
  });

  it('leaves the rate open if the bucket refills between all bursts', () => {
    const { low, high, depthBytes } = fitBucket(loadFrom(throughPolicer(paced(20, 100, 0, 12), 8)))!;
    expect(high.rate / low.rate).toBeGreaterThan(10);
    expect(ratio(depthBytes, 8500)).toBeLessThan(0.07);
  });

  it('needs packets passed between two losses', () => {
    expect(fitBucket(loadFrom(throughPolicer(paced(1, 0, 0, 40), 20)))).toBeNull();
    expect(fitBucket(loadFrom(throughPolicer(paced(40, 2), 20)))).toBeNull();
  });
});

describe('policing', () => {
  it('is found where the bucket foretells the losses', () => {
    const policing = policingOf(loadFrom(throughPolicer(OVERLOAD, 30)), true)!;
    expect(policing.foretold).toBe(policing.runs);
    // 400 are sent, and 30 + 279 pass.
    expect(policing.runs).toBe(91);
    expect(policing.wasFull).toBe(true);
    expect(policing.misfitShare).toBeLessThan(0.01);
  });

  it('survives stray losses', () => {
    const rows = throughPolicer(OVERLOAD, 30).map(([sent, wait], i): Row => [
      sent,
      i === 20 || i === 40 ? LOST : wait,
    ]);
    const policing = policingOf(loadFrom(rows), true)!;
    expect(policing.runs - policing.foretold).toBe(2);
    expect(policing.misfitShare).toBeCloseTo(2 / 93, 2);
  });

  it('is not found in random losses, nor in two', () => {
    const random = new Random(1);
    expect(
      policingOf(loadFrom(OVERLOAD.map((sent): Row => [sent, random.below(10) === 0 ? LOST : 0])), true),
    ).toBeNull();
    expect(
      policingOf(
        loadFrom(
          throughPolicer(
            [0, 30].flatMap((start) => paced(1, 0, start, 31)),
            30,
          ),
        ),
        true,
      ),
    ).toBeNull();
  });

  it('in mid-flow knows the depth only after a pause', () => {
    const after = (restMs: number) =>
      policingOf(
        loadFrom(
          throughPolicer(
            [...OVERLOAD, ...paced(60, restMs / 60 + 1, 300), ...paced(200, 0.7, 400 + 2 * restMs)],
            30,
          ).slice(200),
        ),
        false,
      )!;
    expect(after(100).wasFull).toBe(true);
    expect(ratio(after(100).depthBytes, 30_000)).toBeLessThan(0.04);
    const gentle = throughPolicer([...OVERLOAD, ...paced(100, 1.2, 280), ...paced(200, 0.7, 400)], 30);
    expect(policingOf(loadFrom(gentle.slice(200)), false)!.wasFull).toBe(false);
  });

  it('finds a bucket deeper than the packets that the fit takes', () => {
    const policing = policingOf(loadFrom(throughPolicer(paced(12_400, 0.5), 6000)), true)!;
    expect(ratio(policing.depthBytes, 6e6)).toBeLessThan(0.01);
  });
});
