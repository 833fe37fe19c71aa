import { describe, expect, it } from 'vitest';
import { pairCapacityOf, splitClosePairs } from '../../../src/estimate/link/close-pairs.js';
import { Random } from '../../../src/numerics/random.js';
import { LOST, sliceBatch } from '../../../src/probes/batch.js';
import { ProbeBuilder } from '../../../src/probes/builder.js';
import { flowOf, PLAIN_TRAITS } from '../../../src/probes/flow.js';

const SECONDS = 10;

/** Poisson probes at 200 a second, and four times a second a train of large ones. */
function schedule(random, train = [1242, 1242]) {
  const sends = [];
  for (let at = 0; at < SECONDS; at += random.exponential(0.005)) sends.push({ at, bytes: 86 });
  for (let at = 0.2; at < SECONDS; at += 0.25)
    train.forEach((bytes, i) => sends.push({ at: at + i * 1e-5, bytes }));
  return sends.sort((a, b) => a.at - b.at);
}

/** A token-bucket shaper with a queue of 50 packets, and Poisson cross traffic of full frames. */
function shaped({
  rateAt = (() => 20e6) as (at: number) => number,
  load = 1,
  burstBytes = 1600,
  drift = 0,
  loss = 0,
  tickSeconds = 0,
  train = undefined,
}) {
  const random = new Random(7);
  const departures = [];
  let [tokens, servedAt, nextCross] = [burstBytes, -1, -1];
  function serve(at, bytes) {
    while (departures[0] <= at) departures.shift();
    if (departures.length >= 50) return LOST;
    const [start, bytesPerSecond] = [Math.max(at, servedAt), rateAt(at) / 8];
    tokens = Math.min(tokens + bytesPerSecond * (start - servedAt), burstBytes);
    servedAt = start + Math.max(bytes - tokens, 0) / bytesPerSecond;
    tokens = Math.max(tokens - bytes, 0);
    departures.push(servedAt);
    return servedAt;
  }
  const probes = new ProbeBuilder();
  schedule(random, train).forEach(({ at, bytes }, seq) => {
    for (; load > 0 && nextCross < at; nextCross += random.exponential((8 * 1514) / (load * rateAt(at))))
      serve(nextCross, 1514);
    const served = random.uniform() < loss ? LOST : serve(at, bytes);
    const left = tickSeconds ? tickSeconds * Math.ceil(served / tickSeconds) : served;
    probes.add(seq, at, 1000 + left * (1 + drift) + 4e-6 * random.uniform(), bytes);
  });
  return flowOf(probes.view());
}

function capacityOf(path) {
  const { flow, pairs } = splitClosePairs(shaped(path));
  return pairCapacityOf(pairs, flow);
}

describe('splitting', () => {
  it('takes the pairs out, and gives their load', () => {
    const whole = shaped({});
    const { flow, pairs } = splitClosePairs(whole);
    expect(new Set(flow.probes.bytes)).toEqual(new Set([86]));
    expect([pairs.probes.length, flow.probes.length]).toEqual([80, whole.probes.length - 80]);
    expect(pairs.loadBps / (4 * 2 * 8 * 1242)).toBeCloseTo(1, 2);
  });

  it('takes out half a pair at the edge of a window', () => {
    const whole = shaped({});
    const start = whole.probes.bytes.indexOf(1242) + 1;
    const { pairs } = splitClosePairs(flowOf(sliceBatch(whole.probes, start, start + 80)));
    expect(pairs.probes.length).toBe(3);
  });

  it.each([
    ['single large packets', [1242]],
    ["a video frame's train", [1242, 1242, 1242, 1242]],
    ['packets of two large sizes', [1400, 1242]],
    ['one size', []],
  ])('leaves a flow with %s as it is', (_, train) => {
    const flow = shaped({ train });
    expect(splitClosePairs(flow).flow).toBe(flow);
  });

  it.each([
    [true, 'side by side', {}],
    [false, 'that were sent 3 ms apart', { gapSeconds: 0.003 }],
    [false, 'with a number between them', { seqStep: 2 }],
    [false, 'among probes of over half their size', { otherBytes: 700 }],
    [false, 'that are a fifth of the flow', { every: 10 }],
  ])(
    'finds pairs (%s) in twos %s',
    (expected, _, { gapSeconds = 0.001, seqStep = 1, otherBytes = 600, every = 20 }) => {
      const probes = new ProbeBuilder();
      for (let i = 0, seq = 0, at = 0; i < 400; i++) {
        const isSecond = i % every === 6;
        seq += isSecond ? seqStep : 1;
        at += isSecond ? gapSeconds : 0.01 * (1 + (i % 3));
        probes.add(seq, at, at + 0.01, isSecond || i % every === 5 ? 1242 : otherBytes);
      }
      expect(splitClosePairs(flowOf(probes.view())).pairs !== null).toBe(expected);
    },
  );

  it('leaves a transfer as it is', () => {
    expect(splitClosePairs({ ...shaped({}), traits: { ...PLAIN_TRAITS, load: 'tcp' } }).pairs).toBeNull();
  });
});

describe('the capacity', () => {
  it("has the median's binomial interval, and 1.5 % more", () => {
    const [pairs, others] = [new ProbeBuilder(), new ProbeBuilder()];
    for (let k = 0; k <= 100; k++) {
      others.add(3 * k, 0.01 * k, 0.01 * k + (k ? 0.05 : 0), 86);
      const at = 0.01 * k + 0.015;
      pairs.add(3 * k + 1, at, at + 0.05, 1250);
      pairs.add(3 * k + 2, at, at + 0.05 + (950 + k) * 1e-6, 1250);
    }
    // 101 gaps from 950 to 1,050 µs: the median lies within ten places of the middle one.
    const { value, low, high } = pairCapacityOf({ probes: pairs.view() }, flowOf(others.view()));
    [10e6, 9.85e6 / 1.01, 10.15e6 / 0.99].forEach((bps, k) =>
      expect([value, low, high][k] / bps).toBeCloseTo(1, 2.6),
    );
  });

  it.each([
    [2e6, { load: 0.9 }],
    [20e6, {}],
    [20e6, { load: 1.3, drift: -100e-6 }],
    [100e6, { burstBytes: 32_000, load: 1.02 }],
  ])('is %d bit/s on a loaded shaper, with %o', (rateBps, path) => {
    const { value, low, high } = capacityOf({ rateAt: () => rateBps, ...path });
    expect(Math.abs(value / rateBps - 1)).toBeLessThan(0.02);
    expect([low < rateBps, high > rateBps]).toEqual([true, true]);
  });

  it.each([
    ['an idle shaper, whose tokens shorten the gap', { load: 0 }, /met a queue/],
    ['the same with drifting clocks and random loss', { load: 0, drift: 150e-6, loss: 0.05 }, /met a queue/],
    ['a rate that varies', { rateAt: (at) => 20e6 + 10e6 * Math.sin(at) }, /uneven gaps/],
    ['a link that sends in bursts', { tickSeconds: 0.004 }, /in bursts/],
    ['a queue with no room for a pair', { load: 10 }, /arrived whole/],
  ])('is unknown on %s', (_, path, reason) => {
    expect(capacityOf(path)).toMatchObject({ status: 'unknown', reason: expect.stringMatching(reason) });
  });
});
