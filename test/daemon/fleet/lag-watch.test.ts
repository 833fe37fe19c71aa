import { describe, expect, it } from 'vitest';
import { LagWatch } from '../../../src/daemon/fleet/lag-watch.js';

/** The seconds, of a minute with one message in each, at which the reader counts as losing. */
function losingSeconds(lagAt) {
  const watch = new LagWatch();
  return Array.from({ length: 60 }, (_, second) => second).filter((second) =>
    watch.note(lagAt(second), second),
  );
}

describe('a reader', () => {
  it('is not losing while it works off a backlog, or is a little late', () => {
    expect(losingSeconds((second) => 3600 - second)).toEqual([]);
    expect(losingSeconds((second) => second / 3)).toEqual([]);
  });

  it('is losing once old messages have grown older for ten seconds, until it catches up', () => {
    const seconds = losingSeconds((second) => (second < 40 ? 31 + second / 2 : 1));
    expect([seconds[0], seconds.at(-1), seconds.length]).toEqual([10, 39, 30]);
  });
});
