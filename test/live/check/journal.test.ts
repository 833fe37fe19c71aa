import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EVENT, Journal, JournalCopy, PAGE_EVENTS, reportBytes } from '../../../src/live/check/journal.js';

const EVENTS = 300;

function entriesOf(journal) {
  const entries = [];
  journal.replay((...entry) => entries.push(entry));
  return entries;
}

function original() {
  const journal = new Journal(50);
  for (let i = 0; i < EVENTS; i++) journal.add(i % 2 ? EVENT.byteLimit : EVENT.load, i, 50 + i / 8);
  return journal;
}

function deliver(journal, copy, firstEvent, wanted) {
  const events = Math.min(wanted, journal.length - firstEvent);
  const packet = Buffer.alloc(reportBytes(events));
  journal.copyTo(packet, firstEvent, events);
  copy.add(packet, firstEvent, events);
}

it('is copied whole from any pieces in any order, once its gaps are asked for', () => {
  const expected = Array.from({ length: EVENTS }, (_, i) => [i % 2 ? EVENT.byteLimit : EVENT.load, i, i / 8]);
  const pieces = fc.array(fc.tuple(fc.nat(EVENTS - 1), fc.integer({ min: 1, max: 80 })), { maxLength: 30 });
  fc.assert(
    fc.property(pieces, (list) => {
      const [journal, copy] = [original(), new JournalCopy(EVENTS)];
      for (const [firstEvent, events] of [...list, [EVENTS - 1, 1]])
        deliver(journal, copy, firstEvent, events);
      for (let gap = copy.gap(), asked = 0; gap && asked < EVENTS; gap = copy.gap(), asked++) {
        for (let k = 0; k < gap.pages; k++) deliver(journal, copy, (gap.page + k) * PAGE_EVENTS, PAGE_EVENTS);
      }
      expect(entriesOf(copy.journal)).toEqual(expected);
    }),
  );
});

it('takes no piece that is longer than its packet, or past the bound', () => {
  const copy = new JournalCopy(10);
  copy.add(Buffer.alloc(reportBytes(2)), 0, 3);
  deliver(original(), copy, 0, 11);
  expect(copy.journal.length).toBe(0);
});

it('grows', () => {
  const journal = new Journal();
  for (let i = 0; i < 10_000; i++) journal.add(EVENT.load, i, 1);
  expect(entriesOf(journal).every(([, value], i) => value === i)).toBe(true);
});
