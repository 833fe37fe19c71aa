import fc from 'fast-check';
import { sum } from 'simple-statistics';
import { expect, test } from 'vitest';
import { SharedLink } from '../../src/lab/shared-link.js';

// Worked by hand for sizes 1, 2 and 4 that arrive together: the time with 0, 1, 2 and 3 flows.
test.each([
  ['FQ', 0, [3, 2, 2, 3]],
  ['SJF-1', 1, [3, 4, 1, 2]],
  ['SJF', Infinity, [3, 4, 2, 1]],
])('%s finishes three flows when it should', (_, deferred, timeWith) => {
  const link = new SharedLink(deferred);
  for (const size of [4, 1, 2]) link.add(size);
  link.serve(10);
  expect(link.timeWith).toEqual(timeWith);
});

test('SJF ranks by the original size, not by the work left', () => {
  const link = new SharedLink(Infinity);
  link.add(10);
  link.serve(9);
  link.add(5);
  link.add(20);
  link.serve(4);
  expect([link.flows, link.startedFlows]).toEqual([3, 2]);
});

test('a small flow is not rounded away beside a huge one', () => {
  const link = new SharedLink(0);
  link.add(1e150);
  link.serve(1e149);
  link.add(1);
  link.serve(1.9);
  expect(link.flows).toBe(2);
  link.serve(0.2);
  expect(link.flows).toBe(1);
});

test('under every discipline the link is busy for exactly the work that it is given', () => {
  const amount = fc.double({ min: 0.01, max: 10, noNaN: true });
  const arrivals = fc.array(fc.tuple(amount, amount), { minLength: 1 });
  fc.assert(
    fc.property(arrivals, fc.constantFrom(0, 1, 3, Infinity), (flows, deferred) => {
      const link = new SharedLink(deferred);
      for (const [gap, size] of flows) {
        link.serve(gap);
        link.add(size);
      }
      link.serve(1e6);
      expect(sum(link.timeWith.slice(1))).toBeCloseTo(sum(flows.map(([, size]) => size)), 9);
    }),
  );
});
