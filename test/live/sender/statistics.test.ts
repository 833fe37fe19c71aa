import { expect, it } from 'vitest';
import { probingWarnings, traitsOf } from '../../../src/live/sender/statistics.js';

const CLEAN = {
  reflector: 'stateful',
  reflectorMarksStalls: true,
  reflectorRestarts: 0,
  sent: 10_000,
  timed: 9900,
  spoiled: 0,
  lost: 100,
  leftOut: 0,
  lostAmongLostReplies: 0,
  askedProbesPerSecond: 200,
  probesPerSecond: 199,
};

it.each([
  [{}, []],
  [{ reflectorRestarts: 2, leftOut: 5 }, ['reflector-restarted', 'probes-left-out']],
  [{ reflectorMarksStalls: false }, ['reflector-stalls-unseen']],
  [{ spoiled: 2000 }, ['timestamps-spoiled']],
  [{ lostAmongLostReplies: 3 }, ['losses-among-lost-replies']],
  [{ probesPerSecond: 150 }, ['rate-not-reached']],
  [{ probesPerSecond: 150, sent: 20 }, []],
])('warns of %o with %o', (change, codes) => {
  expect(probingWarnings({ ...CLEAN, ...change }).map(({ code }) => code)).toEqual(codes);
});

it('does not claim the order of the losses once most of it is guessed', () => {
  expect(traitsOf({ ...CLEAN, lostAmongLostReplies: 3 }).lossOrder).toBe('known');
  expect(traitsOf({ ...CLEAN, lostAmongLostReplies: 60 }).lossOrder).toBe('unknown');
});

it('does not claim the direction of loss for a reflector of unknown kind', () => {
  expect(traitsOf({ ...CLEAN, reflector: 'unknown' }).lossDirection).toBe('mixed');
});
