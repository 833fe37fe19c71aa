import fc from 'fast-check';
import { max, mean, min } from 'simple-statistics';
import { describe, expect, test } from 'vitest';
import { bytesOf, CAPACITY_BPS, passages, train } from './lone-link.js';

const waitsOf = (packets) => packets.map(({ waitSeconds }) => waitSeconds);
const after = (seconds, packets) => packets.filter(({ offeredSeconds }) => offeredSeconds > seconds);

describe('CoDel (RFC 8289)', () => {
  const codel = { queue: { kind: 'codel' } };
  const dropTimes = (spec, packets) =>
    passages(spec, packets).dropped.map(({ settledSeconds }) => settledSeconds);

  test('first drops an interval after the wait passes the target, then at gaps of interval / √count', () => {
    // At twice the capacity, the packet that leaves at 10 ms is the first to have waited 5 ms.
    const times = dropTimes(codel, train(2000, 0.0005));
    let expectedSeconds = 0.11;
    for (let count = 1; count <= 10; count++) {
      expect(Math.abs(times[count - 1] - expectedSeconds)).toBeLessThan(0.0021);
      expectedSeconds += 0.1 / Math.sqrt(count);
    }
  });

  test('lets a burst through that drains within an interval, unless the interval is set shorter', () => {
    expect(dropTimes(codel, train(100, 0))).toEqual([]);
    expect(dropTimes({ queue: { kind: 'codel', intervalSeconds: 0.05 } }, train(100, 0))).toHaveLength(1);
  });

  test('leaves a standing queue alone that is below the target, or of one packet', () => {
    expect(dropTimes(codel, [...train(4, 0), ...train(1000, 0.001)])).toEqual([]);
    expect(dropTimes({ ...codel, capacityBps: 1e5 }, [...train(1, 0), ...train(100, 0.1)])).toEqual([]);
  });

  test.each([
    ['soon resumes its pace', 0.8, (gap) => gap < 0.04],
    ['much later starts afresh', 5, (gap) => gap > 0.099],
  ])('congestion that returns %s', (_, fromSeconds, isExpected) => {
    const packets = [...train(700, 0), ...train(700, 0, { fromSeconds })];
    const [first, second] = dropTimes(codel, packets).filter((seconds) => seconds > fromSeconds);
    expect(second - first).toSatisfy(isExpected);
  });
});

describe('PIE (RFC 8033)', () => {
  test.each([undefined, 0.04])(
    'holds an overload at its target (%s), by dropping the excess',
    (targetSeconds) => {
      const { delivered, dropped } = passages(
        { queue: { kind: 'pie', targetSeconds } },
        train(25_000, 0.0008),
      );
      expect(mean(waitsOf(after(10, delivered))) / (targetSeconds ?? 0.015)).toBeCloseTo(1, 1);
      expect(after(10, dropped).length / 12_500).toBeCloseTo(0.2, 2);
    },
  );

  test('allows each burst 150 ms before its first drop', () => {
    const packets = [...train(2000, 0.0002), ...train(2000, 0.0002, { fromSeconds: 20 })];
    const { dropped } = passages({ queue: { kind: 'pie' } }, packets);
    for (const startSeconds of [0, 20]) {
      const firstDropSeconds = after(startSeconds, dropped)[0].offeredSeconds - startSeconds;
      expect(firstDropSeconds).toBeGreaterThan(0.149);
      expect(firstDropSeconds).toBeLessThan(0.25);
    }
  });
});

describe('fq_codel (RFC 8290)', () => {
  const queue = { kind: 'fq-codel' };
  const of = (name, packets) => packets.filter(({ flow }) => flow === name);

  test('gives flows equal bytes, whatever they offer and whatever their packets', () => {
    const packets = [...train(4000, 0.00025), ...train(4000, 0.00025, { flow: 'b', bytes: 300 })];
    const served = passages({ queue }, packets).delivered.filter(
      ({ departureSeconds }) => departureSeconds < 1,
    );
    expect(bytesOf(of('a', served)) / bytesOf(of('b', served))).toBeCloseTo(1, 2);
  });

  test('a light flow waits only for the packet in service, and loses nothing to a full buffer', () => {
    const heavy = ['a', 'b', 'c'].flatMap((flow) => train(2000, 0.001, { flow }));
    const light = train(150, 0.0107, { flow: 'light', bytes: 100, fromSeconds: 0.1 });
    const { delivered, dropped } = passages({ queue, bufferPackets: 30 }, [...heavy, ...light]);
    expect(of('light', delivered)).toHaveLength(150);
    expect(max(waitsOf(of('light', delivered)))).toBeLessThan(0.00101);
    expect(dropped.length).toBeGreaterThan(3900);
  });
});

test('a policer passes its bucket and its rate, with next to no wait', () => {
  const { delivered, dropped } = passages(
    { queue: { kind: 'policer', burstBytes: 50_300 } },
    train(4001, 0.0005),
  );
  expect(Math.abs(bytesOf(delivered) - (50_300 + (2 * CAPACITY_BPS) / 8))).toBeLessThanOrEqual(1250);
  // The bucket loses half a packet's tokens with each packet.
  expect(min(dropped.map(({ seq }) => seq))).toBe(79);
  expect(max(waitsOf(delivered))).toBe(0);
});

describe('every discipline, on every link', () => {
  const queues = [
    {},
    { red: { minPackets: 1, maxPackets: 4, weight: 0.5 } },
    ...['codel', 'pie', 'fq-codel'].map((kind) => ({ queue: { kind, targetSeconds: 0.001 } })),
  ];
  const links = [
    {},
    { shaper: { burstBytes: 1000 } },
    { varying: { spread: 1 } },
    { slots: { minSeconds: 0.001, maxSeconds: 0.02 } },
  ];
  const limits = [{}, { bufferPackets: 1 }, { bufferPackets: 7 }, { bufferBytes: 1000 }];
  const packet = fc.record({
    flow: fc.constantFrom('a', 'b', 'c'),
    bytes: fc.integer({ min: 1, max: 9000 }),
    atSeconds: fc.nat(300).map((milliseconds) => milliseconds / 1000),
  });

  test('settles each packet once, and keeps the order within a flow', () => {
    const parts = [queues, links, limits].map((choices) => fc.constantFrom(...choices));
    fc.assert(
      fc.property(fc.tuple(...parts), fc.array(packet, { maxLength: 200, size: 'max' }), (spec, packets) => {
        const { settled, delivered, dropped, tally } = passages(Object.assign({}, ...spec), packets);
        expect(settled.map(({ seq }) => seq).sort((a, b) => a - b)).toEqual(packets.map((_, index) => index));
        expect(tally).toMatchObject({ bytes: bytesOf(packets), droppedBytes: bytesOf(dropped) });
        const seqs = delivered.filter(({ flow }) => flow === 'a').map(({ seq }) => seq);
        expect(seqs).toEqual(seqs.toSorted((a, b) => a - b));
      }),
    );
  });
});
