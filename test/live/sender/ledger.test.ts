import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Ledger } from '../../../src/live/sender/ledger.js';
import { isLost, isTimed } from '../../../src/probes/batch.js';

const GAP_SECONDS = 0.01;

/** A ledger, and a stateful reflector of ours that the test works by hand. */
function bench() {
  const ledger = new Ledger();
  const state = { counter: 0, monotonicSeconds: 0, outcome: '' };
  const sink = (_seq, _sent, received) => {
    state.outcome += isTimed(received) ? '.' : isLost(received) ? 'L' : '?';
  };
  return Object.assign(state, {
    ledger,
    send(seq, isStalled = false) {
      const sentSeconds = (state.monotonicSeconds += GAP_SECONDS);
      ledger.noteDeparture({ seq, tag: seq, sentSeconds, isStalled, isQuery: false });
    },
    reflect: (seq, isStalled = false) => ({
      senderSeq: seq >>> 0,
      tag: seq,
      counter: state.counter++,
      receivedSeconds: (state.monotonicSeconds += 1e-6),
      isStalled,
      isOwn: true,
      readAtSeconds: state.monotonicSeconds,
    }),
    settle: () => ledger.settle(state.monotonicSeconds, sink),
    close: () => ledger.close(state.monotonicSeconds, sink),
  });
}

/**
 * One letter a probe: `.` answered, `L` lost on the way out, `r` reply lost, `d` copied on the way out,
 * `s` sender stalled, `S` reflector stalled, `!` answered by a reflector that has just restarted.
 */
function play(script, firstSeq = 0) {
  const run = bench();
  [...script].forEach((event, i) => {
    const seq = firstSeq + i;
    run.send(seq, event === 's');
    if (event === '!') run.counter = 0;
    if (event === 'd') run.ledger.noteReply(run.reflect(seq));
    const reply = event === 'L' ? null : run.reflect(seq, event === 'S');
    if (reply && event !== 'r') run.ledger.noteReply(reply);
    run.settle();
  });
  const inFlight = run.close();
  const { restarts, lastRestartSeq } = run.ledger;
  return { outcome: run.outcome, inFlight, ...run.ledger.fates, restarts, lastRestartSeq };
}

// In an outcome, `.` is timed, `L` lost, and `?` arrived at an unknown time.
it.each([
  ['losses on the way out', '..L..LL.', '..L..LL.', { lost: 3, repliesLost: 0 }],
  ['lost replies', '..r..rr.', '..?..??.', { lost: 0, repliesLost: 3 }],
  ['both in one gap', '..rLr.', '..L??.', { lost: 1, repliesLost: 2, lostAmongLostReplies: 1 }],
  ['a loss at the start', 'L..', 'L..', { lost: 1 }],
  ['stalls at either end', '.s.S.', '.?.?.', { spoiled: 2, timed: 3 }],
  ['a duplicate next to a loss', '..dLd.', '...L..', { duplicates: 2, lost: 1 }],
  ['an unanswered end', '...Lr', '...', { inFlight: 2, lost: 0 }],
  ['a restart', '....LLL!.L.', '......L.', { restarts: 1, lastRestartSeq: 4, leftOut: 3, lost: 1 }],
  ['a reflector that started late', 'LLLLLL..', '..', { leftOut: 6, lost: 0 }],
  ['an outage', `..${'L'.repeat(60)}..`, '....', { leftOut: 60, lost: 0 }],
  ['an outage at the end', `..${'L'.repeat(60)}`, '..', { leftOut: 60, inFlight: 0 }],
  ['a socket that overflowed in a stall', `${'S'.repeat(40)}LL.`, `${'?'.repeat(40)}.`, { leftOut: 2 }],
])('settles %s', (_, script, outcome, counts) => {
  expect(play(script)).toMatchObject({ outcome, ...counts });
});

it('counts both kinds of loss exactly, however they are mixed', () => {
  const events = fc.array(fc.constantFrom(...'...Lrd'), { maxLength: 300, size: 'max' });
  fc.assert(
    fc.property(events, (letters) => {
      const count = (wanted) => letters.filter((letter) => letter === wanted).length;
      const result = play(`.${letters.join('')}.`);
      expect(result).toMatchObject({ lost: count('L'), repliesLost: count('r'), duplicates: count('d') });
      expect(result.outcome).toHaveLength(letters.length + 2);
    }),
  );
});

it('goes on past the 32 bits of a sequence number', () => {
  expect(play('..L..r.', 2 ** 32 - 3).outcome).toBe('..L..?.');
});

describe('out of order', () => {
  it('takes a probe that overtook another for neither a restart nor a lost reply', () => {
    const run = bench();
    for (let seq = 0; seq < 5; seq++) run.send(seq);
    for (const seq of [0, 3, 2, 4]) run.ledger.noteReply(run.reflect(seq));
    run.close();
    expect(run.outcome).toBe('.L...');
    expect(run.ledger.fates.reordered).toBe(1);
    expect(run.ledger.restarts).toBe(0);
  });

  it('waits for a reply that was overtaken', () => {
    const run = bench();
    for (let seq = 0; seq < 3; seq++) run.send(seq);
    const replies = [0, 1, 2].map((seq) => run.reflect(seq));
    for (const seq of [0, 2, 1]) {
      run.ledger.noteReply(replies[seq]);
      run.settle();
    }
    run.close();
    expect(run.outcome).toBe('...');
    expect(run.ledger.restarts).toBe(0);
  });
});

it('times a probe that spent 20 s in a queue', () => {
  const run = bench();
  run.send(0);
  run.monotonicSeconds += 20;
  run.settle();
  run.ledger.noteReply(run.reflect(0));
  run.close();
  expect(run.outcome).toBe('.');
});

it('forgets probes that nothing answers, so memory is bounded', () => {
  const run = bench();
  for (let seq = 0; seq < 10_000; seq++) {
    run.send(seq);
    if (seq % 25 === 24) run.settle();
  }
  expect(run.ledger.fates.leftOut).toBeGreaterThan(6900);
  expect(run.ledger.noteReply(run.reflect(0))).toBe(false);
});

it('ignores a reply that does not quote both the number and the time', () => {
  const run = bench();
  run.send(5);
  expect(run.ledger.noteReply({ ...run.reflect(5), senderSeq: 6 })).toBe(false);
  expect(run.ledger.noteReply({ ...run.reflect(5), tag: 6 })).toBe(false);
});
