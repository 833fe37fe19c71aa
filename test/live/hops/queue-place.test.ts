import { describe, expect, it } from 'vitest';
import { placeOfQueue } from '../../../src/live/hops/queue-place.js';
import { hopRows, placeText } from '../../../src/report/hops-text.js';

const ADDRESSES = ['192.168.1.1', '198.51.100.1', '198.51.100.2', '198.51.100.3', '203.0.113.9'];

/** A rise in ms for each hop, or null for a silent one. The queue stands for `share` of 50 rounds. */
function placeOf(rises, share = 1, addresses = ADDRESSES) {
  const samples = (count, ms) =>
    Array.from({ length: count }, (_, i) => ({
      atSeconds: i / 25,
      roundTripSeconds: (ms(i) + (i % 3) / 5) / 1000,
    }));
  return placeOfQueue(
    rises.map((rise, hop) =>
      rise === null
        ? { address: null, idle: [], loaded: [] }
        : {
            address: addresses[hop],
            idle: samples(5, () => 3 * hop),
            loaded: samples(50, (i) => 3 * hop + (i < 50 * share ? rise : 0)),
          },
    ),
  );
}

describe('the place of the queue', () => {
  it.each([
    [
      [50, 50, 50, 50, 50],
      0,
      1,
      /^Between this host and hop 1 \(192.168.1.1\), .* 50 ms\. .*Wi-Fi, the cable/,
    ],
    [[0, 50, 50, 50, 50], 1, 2, /line between your router and your provider/],
    [[5, 50, 50, 50, 50], 1, 2, /past your Wi-Fi/],
    [[0, 0, 0, 0, 50], 4, 5, /and the far end \(203.0.113.9\).*provider's network, or beyond/],
    [[0, 60, 0, 50, 51], 3, 4, /hop 3 .* hop 4 /],
    [[0, null, 50, 50, 50], 1, 3, /Hop 2 could not be timed/],
    [[null, null, 50, 50, 50], 0, 3, /Hops 1 to 2 could not be timed\. So your own network cannot be told/],
    [[0, 50, null, 50, null], 1, 2, /provider/],
  ])('with rises of %j lies after hop %d and before hop %d', (rises, after, before, text) => {
    const place = placeOf(rises);
    expect(place).toMatchObject({ status: 'found', after, before });
    expect(placeText(place)).toMatch(text);
  });

  it('is found though the queue stood for a fifth of the time', () => {
    expect(placeOf([0, 50, 50], 0.2)).toMatchObject({ status: 'found', after: 1, before: 2 });
  });

  it('is not blamed on the provider between two home addresses', () => {
    const place = placeOf([0, 50, 50], 1, ['192.168.4.1', '192.168.1.1', '203.0.113.9']);
    expect(placeText(place)).toMatch(/second router/);
  });

  it('is not a router that alone is slow to answer', () => {
    expect(placeText(placeOf([0, 80, 0, 1, 1]))).toBe(
      'No queue held up echoes under load, as far as the far end (203.0.113.9).',
    );
  });

  it('may hide behind silent hops', () => {
    expect(placeText(placeOf([0, 0, null]))).toMatch(/as far as hop 2 .* may hide a queue/);
    expect(placeOf([null, null]).status).toBe('unseen');
  });
});

it('lists each hop with its rise in each direction', () => {
  const rows = hopRows([
    ['Upstream', placeOf([0, null, 50])],
    ['Downstream', placeOf([20, null, 20])],
  ]);
  expect(rows[0]).toEqual(['Hop', 'Address', 'Idle', 'Rise, upstream', 'Rise, downstream']);
  expect(rows.slice(2)).toEqual([
    ['2', 'silent', '-', '-', '-'],
    ['3', '198.51.100.2', '6.2 ms', '50 ms', '20 ms'],
  ]);
});
