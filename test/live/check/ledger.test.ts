import { expect, it } from 'vitest';
import { EVENT, Journal } from '../../../src/live/check/journal.js';
import { Ledger } from '../../../src/live/check/ledger.js';
import { Receiver } from '../../../src/live/check/receiver.js';
import { LOST, UNTIMED, ZERO_TIME_BASE } from '../../../src/probes/batch.js';

/** A step of `packets`, sent `gapSeconds` apart. */
function sent(packets, gapSeconds = 0.001) {
  const ledger = new Ledger(
    { maxRateBps: 1e9, maxBytes: 1e6 },
    { loadBytes: 1514, companionBytes: 170 },
    ZERO_TIME_BASE,
  );
  ledger.noteDeparture(EVENT.step, ledger.openStep(), 0);
  for (let seq = 0; seq < packets; seq++) ledger.noteDeparture(EVENT.load, seq, seq * gapSeconds);
  ledger.noteDeparture(EVENT.stepSent, 0, 0);
  return ledger;
}

const fatesOf = (ledger) => [...ledger.flow('up', '').probes.receivedSeconds];

it('settles packets up to the newest arrival, and takes in the late, the doubled and the held up', () => {
  const ledger = sent(5);
  ledger.noteArrival(EVENT.load, 2, 7);
  expect([...ledger.feedback(0).load.receivedSeconds]).toEqual([LOST, LOST, 7]);
  for (const [kind, seq] of [
    [EVENT.load, 0],
    [EVENT.load, 2],
    [EVENT.load, 3],
    [EVENT.loadUntimed, 3],
  ])
    ledger.noteArrival(kind, seq, 8);
  expect(fatesOf(ledger)).toEqual([8, LOST, 7, UNTIMED]);
  expect(ledger.flow('up', '')).toMatchObject({ duplicates: 1, inFlight: 1 });
});

it('calls the last packets lost only once companions have arrived alone for a while', () => {
  const ledger = sent(3);
  ledger.noteArrival(EVENT.load, 0, 7);
  for (const [seq, seconds] of [0.1, 0.3].entries()) {
    expect(ledger.isDrained()).toBe(false);
    ledger.noteDeparture(EVENT.companion, seq, seconds);
    ledger.noteArrival(EVENT.companion, seq, 7 + seconds);
  }
  // Downstream, a companion's departure is told by the next.
  ledger.noteArrival(EVENT.companion, 2, 7.4);
  expect(fatesOf(ledger)).toEqual([7, LOST, LOST]);
});

it('gives a step that never reached the sender no packets', () => {
  const ledger = sent(3);
  ledger.openStep();
  const third = ledger.openStep();
  expect(ledger.feedback(0)).toMatchObject({ stepStarts: [0], isStepSent: false });
  ledger.noteDeparture(EVENT.step, third, 1);
  expect(ledger.feedback(0).stepStarts).toEqual([0, 3, 3]);
});

it.each([
  ['counts its drops', true],
  ['does not', false],
])(
  "does not blame the path for what the receiver's socket dropped, where the system %s",
  (_, hasKernelTimes) => {
    const [ledger, journal, socket] = [sent(200, 0.01), new Journal(), { dropped: 5, hasKernelTimes }];
    const receiver = new Receiver(journal, socket, 1000);
    for (let seq = 0; seq < 200; seq++) {
      if (seq === 150 && hasKernelTimes) socket.dropped++;
      const isLate = !hasKernelTimes && seq > 100 && seq < 150;
      if (seq !== 10 && seq !== 150)
        receiver.note('load', seq, { atSeconds: isLate ? 1.5 : seq / 100, isLate });
    }
    journal.replay(ledger.noteArrival);
    expect(ledger.feedback(0).isHostLimited).toBe(true);
    expect([fatesOf(ledger)[10], fatesOf(ledger)[150]]).toEqual([LOST, UNTIMED]);
    expect([...ledger.hindrances]).toEqual(['receiver']);
  },
);
