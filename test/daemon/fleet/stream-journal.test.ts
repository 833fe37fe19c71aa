import { describe, expect, it } from 'vitest';
import { blankCheckpoint, StreamJournal } from '../../../src/daemon/fleet/stream-journal.js';

const checkpointOf = (lapsFrom, upTo) => ({ ...blankCheckpoint('a', upTo, 1000), lapsFrom });

describe("a path's place in the stream", () => {
  it('tells what a checkpoint has counted, by number and by time', () => {
    const journal = new StreamJournal(() => undefined, checkpointOf([10, 20, 30], 35));
    const standings = [9, 10, 34, 35].map((seq) => journal.standingOf(seq, 1000));
    expect(standings).toEqual(['past', 'counted', 'counted', 'new']);
    expect(journal.standingOf(9, 1001)).toBe('new');
  });

  it('stores no lap of a stream that is gone, which would hide the start of the new one', async () => {
    const stored = [];
    const journal = new StreamJournal(
      ({ lapsFrom }) => stored.push(lapsFrom),
      checkpointOf([10, 20, 30], 35),
    );
    journal.moveTo(1);
    await journal.save(checkpointOf([10, 20, 30], 2));
    journal.moveTo(50);
    await journal.save(checkpointOf([20, 30, 50], 51));
    expect(stored).toEqual([
      [0, 0, 0],
      [0, 0, 50],
    ]);
  });
});
