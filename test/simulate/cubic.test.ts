import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { DelayLine } from '../../src/simulate/engine/delay-line.js';
import { EventQueue } from '../../src/simulate/engine/event-queue.js';
import { CubicWindow } from '../../src/simulate/tcp/cubic.js';
import { SackSender } from '../../src/simulate/tcp/sack-sender.js';
import { DEFAULT_TCP_SETTINGS } from '../../src/simulate/tcp/sender.js';

/** A path with no queue, which loses the transmissions that `loses` picks. */
function connection(roundTripSeconds, loses, maxWindowPackets = 1e6) {
  const events = new EventQueue();
  const counts = { delivered: 0, ends: 0 };
  const acks = new DelayLine(events, (number) => sender.receiveAck(number));
  const transmit = (number) => {
    if (loses(number)) return;
    counts.delivered++;
    acks.push(events.nowSeconds + roundTripSeconds, number);
  };
  const sender = new SackSender(
    events,
    { ...DEFAULT_TCP_SETTINGS, maxWindowPackets },
    transmit,
    () => counts.ends++,
  );
  return { events, sender, counts };
}

test('after a loss, the window follows 0.4 (t − K)³ + W (RFC 9438)', () => {
  const window = new CubicWindow(400, 1e6);
  window.shrink();
  expect(window.packets).toBe(280);
  let seconds = 0;
  for (const atSeconds of [2, 6.7, 12]) {
    for (; seconds < atSeconds; seconds += 0.1 / window.packets) window.grow(seconds, 0.1);
    expect(window.packets / (0.4 * (atSeconds - Math.cbrt(300)) ** 3 + 400)).toBeCloseTo(1, 2);
  }
});

// RFC 9438: the larger of Reno's √(3/2p) and 1.054 (round trip / p)^¾.
test.each([
  [0.01, 1e-3, 38],
  [0.1, 1e-4, 187],
])(
  'at a round trip of %d s and a loss of %d, the mean window is %d',
  (roundTripSeconds, lossShare, packets) => {
    const { events, sender, counts } = connection(
      roundTripSeconds,
      (number) => (number + 1) % (1 / lossShare) === 0,
      1.3 * packets,
    );
    sender.send(Infinity);
    events.runUntil(1000 * roundTripSeconds);
    expect(Math.abs(counts.delivered / 1000 / packets - 1)).toBeLessThan(0.15);
  },
);

test('several losses in a window shrink it once', () => {
  const { events, sender } = connection(0.1, (number) => [500, 503, 540].includes(number), 100);
  sender.send(620);
  events.runUntil(Infinity);
  expect(sender.window.packets).toBeGreaterThanOrEqual(70);
  expect(sender.window.packets).toBeLessThan(72);
});

test('slow start ends without a loss once the round trip has grown (HyStart)', () => {
  const window = new CubicWindow(20, 1e6);
  for (let i = 0; i < 10; i++) window.grow(0, 0.04);
  for (let i = 0; i < 30; i++) window.grow(0, 0.05);
  expect(Math.floor(window.packets)).toBe(37);
});

test('a transfer delivers each segment and ends, just once, whatever is lost', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 300 }), fc.nat(50), (seed, packets, lossPercent) => {
      const random = new Random(seed);
      const { events, sender, counts } = connection(0.05, () => random.below(100) < lossPercent);
      sender.send(packets);
      events.runUntil(Infinity);
      expect(counts).toEqual({ delivered: packets, ends: 1 });
    }),
  );
});
