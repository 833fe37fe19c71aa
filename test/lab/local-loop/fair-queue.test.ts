import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FairQueue } from '../../../src/lab/local-loop/network/fair-queue.js';
import { QueueLengths } from '../../../src/lab/local-loop/network/queue-lengths.js';
import { EventQueue } from '../../../src/simulate/engine/event-queue.js';

/** Offers one packet a letter at time 0, to a router that serves one a second. */
function route(letters, buffer) {
  const events = new EventQueue();
  const router = new FairQueue({ sources: 3, capacityBps: 8, packetBytes: 1, ...buffer }, events);
  const seen = { served: '', dropped: '', serviceSeconds: [] };
  for (const name of 'abc') {
    router.attach({
      onServed() {
        seen.served += name;
        seen.serviceSeconds.push(router.lastServiceSeconds);
      },
      onDropped: () => (seen.dropped += name),
    });
  }
  for (const letter of letters) router.offer('abc'.indexOf(letter));
  events.runUntil(Infinity);
  return seen;
}

test('serves the flows in turn, and times each packet from the head of its own queue', () => {
  const seen = route('aaabbc', { buffering: 'shared', bufferPackets: 10 });
  expect(seen).toEqual({ served: 'abcaba', dropped: '', serviceSeconds: [1, 2, 3, 3, 3, 2] });
});

test('a full shared buffer drops from the longest queue, and the arrival in a tie', () => {
  expect(route('aaab', { buffering: 'shared', bufferPackets: 3 })).toMatchObject({
    served: 'aba',
    dropped: 'a',
  });
  expect(route('abc', { buffering: 'shared', bufferPackets: 2 })).toMatchObject({
    served: 'ab',
    dropped: 'c',
  });
});

test('an individual buffer drops only its own overflow', () => {
  expect(route('aaabb', { buffering: 'individual', bufferPackets: 2 })).toMatchObject({
    served: 'abab',
    dropped: 'a',
  });
});

test('the ranking always names a longest queue', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(4), fc.boolean()), { size: 'medium' }), (steps) => {
      const lengths = new QueueLengths(5);
      const plain = [0, 0, 0, 0, 0];
      for (const [queue, wantsToShrink] of steps) {
        const shrinks = wantsToShrink && plain[queue] > 0;
        plain[queue] += shrinks ? -1 : 1;
        lengths[shrinks ? 'shrink' : 'grow'](queue);
        expect(plain[lengths.longestQueue]).toBe(Math.max(...plain));
      }
    }),
  );
});
