import { describe, expect, it } from 'vitest';
import { backToBackOf } from '../../../src/estimate/link/back-to-back.js';
import { busyGapsOf } from '../../../src/estimate/link/busy-gaps.js';
import { inferCapacity } from '../../../src/estimate/link/capacity.js';
import { crossSizesFromMean, crossSizesOf } from '../../../src/estimate/link/cross-sizes.js';
import { latticeOf } from '../../../src/estimate/link/lattice.js';
import { evenly, limitOf, MS, poissonFifo, RATE_BPS, range, uniforms, waitsFrom } from '../built.js';

const SHARES = uniforms(4000);
const gapsOf = ({ waits, times }, changes) => busyGapsOf(waitsFrom(waits, times, changes));
const busy = (queue) => poissonFifo(0.98, { drops: limitOf(60), ...queue });
const ONE_SIZE = gapsOf(busy());

/** Groups of pairs, each `[count, longest send gap, departure gap]` in ms, and each a peak. */
function groups(list, toleranceSeconds = 1e-6) {
  const pairs = list.flatMap(([count, sendMs, departureMs]) =>
    range(count, (k) => [((k + 0.5) / count) * sendMs * MS, departureMs * MS]),
  );
  return {
    length: pairs.length,
    sendGapSeconds: new Float64Array(pairs.map(([send]) => send)),
    departureGapSeconds: new Float64Array(pairs.map(([, departure]) => departure)),
    isCertain: new Uint8Array(pairs.length).fill(1),
    peaks: list.filter(([count]) => count > 8).map(([count, , ms]) => ({ centre: ms * MS, count })),
    toleranceSeconds,
  };
}

describe('busy gaps', () => {
  it('are the departure gaps of probes that overlapped or both waited', () => {
    const gaps = gapsOf({ waits: [0, 15, 8, 0, 0, 2, 3].map((ms) => ms * MS), times: evenly(7) });
    expect([...gaps.departureGapSeconds].map((gap) => Math.round(gap / MS))).toEqual([25, 3, 11]);
    expect([...gaps.isCertain]).toEqual([0, 1, 0]);
  });

  it("peak at a probe's service time plus whole packets", () => {
    expect(ONE_SIZE.peaks.slice(0, 3).map(({ centre }) => (centre / MS).toFixed(4))).toEqual([
      '0.1000',
      '1.1000',
      '2.1000',
    ]);
    expect(ONE_SIZE.isCertain.reduce((sum, flag) => sum + flag) / ONE_SIZE.length).toBeGreaterThan(0.95);
  });

  it("are the closest of a long trace's, and no more than are needed", () => {
    const gaps = gapsOf({
      waits: range(12_000, () => 1),
      times: range(12_000, (i) => 0.01 * i + 0.009 * SHARES[i % 4000]),
    });
    expect(gaps.length / 4000).toBeCloseTo(1, 0.5);
    expect(Math.max(...gaps.sendGapSeconds)).toBeLessThan(0.01);
  });
});

describe('the back-to-back peak', () => {
  const centreOf = (list) =>
    backToBackOf(groups(list)) && [
      backToBackOf(groups(list)).centre / MS,
      backToBackOf(groups(list)).hasRival,
    ];

  it('is that of the pairs sent closest together', () => {
    expect(
      centreOf([
        [200, 1, 0.125],
        [400, 4, 1.125],
        [400, 8, 2.125],
      ]),
    ).toEqual([0.125, false]);
  });

  it('is the slower one where a faster link squeezed some pairs', () => {
    expect(
      centreOf([
        [150, 1, 0.03125],
        [200, 1, 0.125],
        [400, 4, 1.125],
      ]),
    ).toEqual([0.125, true]);
  });

  it('is not a cross packet, whose distance repeats or is small', () => {
    expect(
      centreOf([
        [200, 1, 0.125],
        [200, 1, 0.25],
        [100, 4, 0.375],
      ]),
    ).toEqual([0.125, false]);
    expect(
      centreOf([
        [200, 1, 0.125],
        [200, 1, 0.15625],
        [400, 4, 1.125],
      ]),
    ).toEqual([0.125, false]);
  });

  it.each([
    [0.5, 'few', 40, [[8, 1, 0.05]]],
    [
      null,
      'over a fifth',
      40,
      [
        [5, 1, 0.03],
        [4, 1, 0.05],
      ],
    ],
    [
      0.5,
      'over a fifth of many',
      60,
      [
        [8, 1, 0.03],
        [8, 1, 0.05],
      ],
    ],
    [
      0.5,
      'only barely faster',
      40,
      [
        [8, 1, 0.4995],
        [8, 1, 0.499],
      ],
    ],
  ])('is at %s ms if the faster pairs are %s', (centre, _, count, faster) => {
    expect(centreOf([...faster, [count, 1, 0.5], [100, 8, 1.5]])?.[0] ?? null).toBe(centre);
  });

  it('is none if no pair was pushed apart, or if thin and undercut', () => {
    expect(
      centreOf([
        [50, 2, 0.03125],
        [400, 8, 1.125],
      ]),
    ).toBeNull();
    expect(
      centreOf([
        [8, 1, 0.03],
        [8, 1, 0.05],
        [40, 1, 0.5],
        [100, 8, 1.5],
      ]),
    ).toBeNull();
    expect(
      backToBackOf(gapsOf({ waits: busy().waits.map((wait) => wait || 0), times: evenly(4000, 5 * MS) })),
    ).toBeNull();
  });
});

describe('the lattice', () => {
  const gapsAt = (departureAt, toleranceSeconds = 1e-5, sendAt = (i) => 5 * MS * SHARES[i + 2000]) => ({
    departureGapSeconds: new Float64Array(range(1200, departureAt)),
    sendGapSeconds: new Float64Array(range(1200, sendAt)),
    peaks: range(5, (k) => ({ centre: (0.1 + k) * MS, count: 200 - k })),
    toleranceSeconds,
  });
  const onLattice = (noiseMs) => (i) => (0.1 + (i % 5) + noiseMs * (SHARES[i] - 0.5)) * MS;

  it("has a cross packet's time for its step, and a probe's for its offset", () => {
    const lattice = latticeOf(ONE_SIZE, 0.1 * MS);
    expect(lattice.stepSeconds).toBeCloseTo(MS, 9);
    expect(lattice.offsetSeconds).toBeCloseTo(0.1 * MS, 9);
    expect(lattice.sharpness).toBeCloseTo(1);
  });

  it('averages noise out, and owns up to it', () => {
    const lattice = latticeOf(gapsAt(onLattice(0.4), 1e-4));
    expect(Math.abs(lattice.offsetSeconds - 0.1 * MS)).toBeLessThan(lattice.offsetMarginSeconds);
    expect(lattice.offsetMarginSeconds).toBeLessThan(0.04 * MS);
    // Phases spread evenly over ± 0.4 π have the mean cosine sin(0.4 π) / (0.4 π) = 0.757.
    expect(lattice.sharpness).toBeCloseTo(0.757 - 0.065, 1);
  });

  it('is of single packets where TCP sends mostly pairs', () => {
    const pairs = groups([
      [400, 1, 0.1],
      [25, 2, 1.1],
      [400, 3, 2.1],
      [25, 4, 3.1],
      [400, 5, 4.1],
      [400, 7, 6.1],
      [400, 9, 8.1],
      [80, 6, 5.1],
    ]);
    expect(latticeOf(pairs, 0.1 * MS).stepSeconds).toBeCloseTo(MS, 8);
  });

  it("is none in scattered gaps, or in a sender's own rhythm", () => {
    expect(latticeOf(gapsAt(onLattice(1)))).toBeNull();
    expect(latticeOf(gapsAt(onLattice(0), 1e-5, onLattice(0)))).toBeNull();
  });
});

describe('the capacity', () => {
  const PEAK = { centre: 0.1 * MS, count: 100 };
  const LATTICE = { stepSeconds: MS, offsetSeconds: 0.1 * MS, offsetMarginSeconds: 1e-6, sharpness: 0.9 };
  const inferred = (toleranceSeconds, peak, lattice, peaks = [PEAK], bytes = 150) =>
    inferCapacity({ toleranceSeconds, peaks }, peak, lattice && { ...LATTICE, ...lattice }, bytes);

  it('is 150 bytes in 0.1 ms, give or take half a tolerance and half a percent', () => {
    const { value, low, high } = inferred(2e-6, PEAK, null);
    expect([value, low, high].map(Math.round)).toEqual([12e6, 12e6 / 1.015, 12e6 / 0.985].map(Math.round));
  });

  it('comes from a lattice when the peak is blurred, or missing', () => {
    expect(inferred(1e-5, PEAK, { offsetSeconds: 0.125 * MS }).value).toBeCloseTo(9.6e6, 0);
    expect(inferred(1e-5, PEAK, { offsetSeconds: 0.104 * MS, sharpness: 0.6 }).value).toBeCloseTo(
      12e6 / 1.04,
      0,
    );
    expect(inferred(1e-5, null, { offsetSeconds: 3.1 * MS }).value).toBeCloseTo(12e6, 0);
  });

  it("is as unsure as the lattice's offset, a sixteenth of a tolerance, and what a full frame adds", () => {
    const { value, low } = inferred(1.6e-5, null, { offsetSeconds: 0.095 * MS });
    const seconds = (150 / 1514) * MS;
    expect(1200 / low - 1200 / value).toBeCloseTo(1e-6 + 1e-6 + (seconds - 0.095 * MS) + 0.005 * seconds, 10);
  });

  it('takes an exact peak over any lattice, and a blurred one if a second lies beyond it', () => {
    expect(inferred(2e-6, PEAK, { offsetSeconds: 0.125 * MS }).value).toBeCloseTo(12e6, 0);
    expect(inferred(1e-5, PEAK, null, [PEAK, { centre: MS }]).value).toBeCloseTo(12e6, 0);
    expect(inferred(1e-5, PEAK, { offsetSeconds: 0.104 * MS, sharpness: 0.4 }).status).toBe('unknown');
  });

  it('makes no cross packet larger than a full frame', () => {
    expect(inferred(1e-5, null, { offsetSeconds: 0.095 * MS }).value).toBeCloseTo((8 * 1514) / MS, 0);
  });

  it.each([
    ['one blurred peak', () => inferred(1e-5, PEAK, null), 'close enough'],
    [
      'a blurred lattice that disagrees',
      () => inferred(1e-5, PEAK, { offsetSeconds: 0.12 * MS, sharpness: 0.6 }),
      'close enough',
    ],
    [
      'a lattice of packets that no link has',
      () => inferred(1e-5, null, { offsetSeconds: 0.02 * MS }),
      'close enough',
    ],
    ['rough timestamps', () => inferred(4e-5, PEAK, null, [PEAK, { centre: MS }]), 'too rough'],
    ['probes of no known size', () => inferred(2e-6, PEAK, null, [PEAK], 0), 'size of the probes'],
  ])('is unknown from %s', (_, figureOf, words) => expect(figureOf().reason).toContain(words));
});

describe("the cross packets' sizes", () => {
  const sizesOf = (sizes, bytesPerSecond = RATE_BPS / 8) => {
    const gaps = gapsOf(busy({ sizes, count: 8000 }), { resolutionSeconds: 1e-7 });
    return crossSizesOf(gaps, latticeOf(gaps, 0.1 * MS), 150, bytesPerSecond);
  };

  it.each([1500, 600, 200])('are one, of %d bytes', (bytes) => {
    expect(sizesOf([bytes])).toMatchObject({ sizes: [{ bytes, share: 1 }], packetsIn: null });
  });

  it('are a mix, whose sums are counted', () => {
    const mix = sizesOf(range(997, (k) => (SHARES[k] < 0.3 ? 1500 : 576)));
    expect(mix.sizes.map(({ bytes }) => bytes)).toEqual([576, 1500]);
    expect(mix.sizes[1].share).toBeCloseTo(0.3, 1);
    expect(Math.abs(mix.meanBytes - 853)).toBeLessThan(mix.meanMarginBytes + 15);
    expect(mix.meanMarginBytes).toBeLessThan(60);
    expect([2 * 576, 1500 + 576, 3000 + 576 + 1, 900].map(mix.packetsIn)).toEqual([2, 2, 3, 0]);
  });

  it.each([
    [0.1, { meanBytes: 1500, meanMarginBytes: expect.closeTo(16) }],
    [2.12, { meanBytes: 1500 }],
    [0.14, null],
  ])("come from a blurred lattice only if its offset, %d ms, is a probe's", (offsetMs, sizes) => {
    const lattice = { stepSeconds: MS, offsetSeconds: offsetMs * MS, sharpness: 0.8 };
    expect({ sizes: crossSizesOf({ ...ONE_SIZE, peaks: [] }, lattice, 150, RATE_BPS / 8) }).toMatchObject({
      sizes,
    });
  });

  it('are withheld if they could be trains of a smaller one, or are too large for any link', () => {
    expect(sizesOf(range(997, (k) => (SHARES[k] < 0.5 ? 200 : 2000)))).toBeNull();
    expect(sizesOf([3000])).toBeNull();
    expect(sizesOf([9000]).meanBytes).toBe(9000);
  });

  it('follow from the mean of all packets on a full link', () => {
    // 1.5 MB/s in packets of 1,000 B is 1,500 a second; 500 are probes of 100 B, so 1,000 carry 1.45 MB.
    expect(crossSizesFromMean(1000, RATE_BPS, 500, 100)).toMatchObject({
      meanBytes: 1450,
      meanMarginBytes: 145,
    });
    expect(crossSizesFromMean(1000, RATE_BPS, 2000, 100)).toBeNull();
  });
});
