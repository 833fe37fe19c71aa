import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { DelayLine } from '../../src/simulate/engine/delay-line.js';
import { EventQueue } from '../../src/simulate/engine/event-queue.js';
import { TcpReceiver } from '../../src/simulate/tcp/receiver.js';
import { DEFAULT_TCP_SETTINGS, TcpSender, type TcpSettings } from '../../src/simulate/tcp/sender.js';

// A power of two, so that times add up exactly.
const ROUND_TRIP = 1 / 16;

/** A path with no queue, which loses the segments that `loses` picks. */
function connection(loses: (seq: number) => boolean = () => false, settings: Partial<TcpSettings> = {}) {
  const events = new EventQueue();
  const receiver = new TcpReceiver();
  const sent: { seq: number; atSeconds: number }[] = [];
  const doneAtSeconds: number[] = [];
  const acks = new DelayLine(events, (ack) => sender.receiveAck(ack));
  const transmit = (seq: number) => {
    sent.push({ seq, atSeconds: events.nowSeconds });
    if (!loses(seq)) acks.push(events.nowSeconds + ROUND_TRIP, receiver.receive(seq));
  };
  const onAllAcked = () => doneAtSeconds.push(events.nowSeconds);
  const sender = new TcpSender(events, { ...DEFAULT_TCP_SETTINGS, ...settings }, transmit, onAllAcked);
  return {
    events,
    sender,
    doneAtSeconds,
    transfer(packets: number) {
      sender.send(packets);
      events.runUntil(Infinity);
    },
    sentInRound: (round: number) => sent.filter(({ atSeconds }) => atSeconds === round * ROUND_TRIP).length,
    timesOf: (wanted: number) => sent.filter(({ seq }) => seq === wanted).map(({ atSeconds }) => atSeconds),
    sent,
  };
}

function losingOnce(...seqs: number[]) {
  const left = new Set(seqs);
  return (seq: number) => left.delete(seq);
}

test('slow start doubles the window each round trip, up to the largest allowed', () => {
  const { transfer, sentInRound, doneAtSeconds } = connection(undefined, { maxWindowPackets: 20 });
  transfer(70);
  expect([0, 1, 2, 3, 4, 5].map(sentInRound)).toEqual([2, 4, 8, 16, 20, 20]);
  expect(doneAtSeconds).toEqual([6 * ROUND_TRIP]);
});

test('one loss halves the window, which then grows by a segment each round trip (RFC 5681)', () => {
  const { transfer, sentInRound, sender } = connection(losingOnce(100), { maxWindowPackets: 32 });
  transfer(500);
  expect(sender).toMatchObject({ fastRetransmits: 1, timeouts: 0 });
  expect([9, 10, 11, 12].map(sentInRound)).toEqual([16, 17, 18, 19]);
});

test('several losses in a window are repaired one each round trip, with one halving (RFC 6582)', () => {
  const { transfer, timesOf, sender, sent } = connection(losingOnce(100, 103, 107), { maxWindowPackets: 32 });
  transfer(500);
  const [first, ...others] = [100, 103, 107].map((seq) => timesOf(seq)[1]);
  expect(others).toEqual([first + ROUND_TRIP, first + 2 * ROUND_TRIP]);
  expect(sender).toMatchObject({ fastRetransmits: 1, timeouts: 0 });
  expect(sent).toHaveLength(503);
});

test('a lost last segment waits for the timeout, which doubles each time (RFC 6298)', () => {
  let lossesLeft = 3;
  const { transfer, timesOf } = connection((seq) => seq === 30 && lossesLeft-- > 0, {
    minTimeoutSeconds: 0.5,
  });
  transfer(31);
  const times = timesOf(30);
  expect(times.slice(1).map((time, index) => time - times[index])).toEqual([0.5, 1, 2]);
});

test.each([
  ['a short pause keeps the window', 2, 32],
  ['a long one starts slowly again', 100, 2],
])('%s', (_, pauseRounds, expectedBurst) => {
  const { transfer, events, sentInRound, doneAtSeconds } = connection();
  transfer(30);
  events.runUntil((4 + pauseRounds) * ROUND_TRIP);
  transfer(100);
  expect(sentInRound(4 + pauseRounds)).toBe(expectedBurst);
  expect(doneAtSeconds).toHaveLength(2);
});

test('a transfer ends, just once, whatever is lost', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 300 }), fc.nat(50), (seed, packets, lossPercent) => {
      const random = new Random(seed);
      const { transfer, sender, doneAtSeconds } = connection(() => random.below(100) < lossPercent);
      transfer(packets);
      expect(sender.firstUnacked).toBe(packets);
      expect(doneAtSeconds).toHaveLength(1);
    }),
  );
});

test('under periodic loss p, the mean window is that of Mathis and others, √(3/2p)', () => {
  const lossShare = 1 / 2000;
  let count = 0;
  const { sender, events } = connection(() => ++count % (1 / lossShare) === 0);
  sender.send(Infinity);
  events.runUntil(3000 * ROUND_TRIP);
  expect(sender.firstUnacked / 3000 / Math.sqrt(1.5 / lossShare)).toBeCloseTo(1, 1);
});
