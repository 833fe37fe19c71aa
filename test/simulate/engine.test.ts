import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { DelayLine } from '../../src/simulate/engine/delay-line.js';
import { EventQueue, Timer } from '../../src/simulate/engine/event-queue.js';
import { Exponentials } from '../../src/simulate/engine/exponentials.js';
import { NumberQueue } from '../../src/simulate/engine/number-queue.js';

describe('EventQueue', () => {
  test('fires each timer once, at the time it was last set, however timers are moved and cancelled', () => {
    const change = fc.tuple(fc.nat(15), fc.option(fc.nat(50)));
    fc.assert(
      fc.property(fc.array(change, { size: 'medium' }), (changes) => {
        const events = new EventQueue();
        const fired: [number, number][] = [];
        const timers = Array.from(
          { length: 16 },
          (_, id) => new Timer(() => fired.push([id, events.nowSeconds])),
        );
        for (const [id, atSeconds] of changes) {
          if (atSeconds === null) events.cancel(timers[id]);
          else events.set(timers[id], atSeconds);
        }
        events.runUntil(Infinity);

        const due = [...new Map(changes)].filter(([, atSeconds]) => atSeconds !== null);
        expect(fired.toSorted()).toEqual(due.toSorted());
        const times = fired.map(([, atSeconds]) => atSeconds);
        expect(times).toEqual(times.toSorted((a, b) => a - b));
      }),
    );
  });

  test('stops at the time asked for, or when halted, and goes on from there', () => {
    const events = new EventQueue();
    const fired: number[] = [];
    for (const atSeconds of [1, 3, 5]) events.at(atSeconds, () => fired.push(atSeconds));
    events.at(4, () => events.halt());
    events.runUntil(2);
    expect([events.nowSeconds, fired]).toEqual([2, [1]]);
    events.runUntil(10);
    expect([events.nowSeconds, fired]).toEqual([4, [1, 3]]);
  });
});

test('NumberQueue behaves as an array does, while it wraps and grows', () => {
  fc.assert(
    fc.property(fc.array(fc.option(fc.double(), { freq: 3 }), { size: 'medium' }), (pushes) => {
      const [queue, array] = [new NumberQueue(), [] as number[]];
      for (const value of pushes) {
        if (value !== null) [queue, array].forEach((one) => one.push(value));
        else if (array.length > 0) expect(queue.shift()).toBe(array.shift());
      }
      expect(Array.from(queue, (_, index) => queue.get(index))).toEqual(array);
      const oldest = new Float64Array(Math.floor(0.8 * array.length));
      queue.shiftInto(oldest);
      expect([...oldest, ...Array.from(queue, (_, index) => queue.get(index))]).toEqual(array);
    }),
  );
});

test('DelayLine keeps the order of values that arrive together, and takes more as it delivers', () => {
  const events = new EventQueue();
  const delivered: string[] = [];
  const line = new DelayLine(events, (value) => {
    delivered.push(`${value} at ${events.nowSeconds}`);
    if (value === 2) line.push(7, 3);
  });
  line.push(5, 1);
  line.push(5, 2);
  events.runUntil(Infinity);
  expect(delivered).toEqual(['1 at 5', '2 at 5', '3 at 7']);
});

test('Exponentials follow P(X > x) = e^−x, far into the tail', () => {
  const draws = new Exponentials(new Random(1));
  const values = Float64Array.from({ length: 1_000_000 }, () => draws.next());
  for (const x of [0.01, 0.05, 0.3, 1, 2, 4, 7, 9]) {
    const expected = values.length * Math.exp(-x);
    const binomialDeviation = Math.sqrt(expected * (1 - Math.exp(-x)));
    const above = values.reduce((count, value) => count + Number(value > x), 0);
    expect(Math.abs(above - expected)).toBeLessThan(4 * binomialDeviation);
  }
});
