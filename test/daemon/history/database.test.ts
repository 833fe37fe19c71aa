import fc from 'fast-check';
import Libsql from 'libsql';
import { describe, expect, it } from 'vitest';
import { pointOf } from '../../../src/daemon/feed/messages.js';
import { rowOf } from '../../../src/daemon/history/columns.js';
import { HistoryDatabase } from '../../../src/daemon/history/database.js';
import { planOf } from '../../../src/daemon/history/range.js';

const DAY = 86_400;
const NOW = 1_800_000_000;
const ALL = { fromSeconds: 0, toSeconds: NOW, points: 1000 };

const estimated = (value) => ({ status: 'estimated', value, low: value - 1, high: value + 1 });
const atLeast = (value) => ({ status: 'at-least', value, low: null, high: null });

function setUp() {
  const connection = new Libsql(':memory:');
  const database = new HistoryDatabase(connection);
  const write = (points, atSeconds = NOW, path = 'a') => {
    const rows = points.map((point) => [path, rowOf({ ...pointOf(point), ...point })]);
    database.write({ rows, spells: [] }, atSeconds);
  };
  const rowCount = () => connection.prepare('SELECT count(*) AS n FROM steps').get().n;
  return { connection, database, write, rowCount };
}

describe('the history', () => {
  it('keeps a peak of one second through a year, with the mean beside it', () => {
    const { database, write } = setUp();
    const hourStart = NOW - 300 * DAY;
    const waits = [2, 2, 90, 2];
    write(
      waits.map((wait, i) => ({
        tickSeconds: hourStart + i,
        lossProbability: wait / 100,
        waitP99Seconds: estimated(wait),
        availableBps: estimated(100 - wait),
      })),
    );
    write([{ tickSeconds: NOW - 1, waitP99Seconds: estimated(3) }]);
    const { points, stepSeconds } = database.range('a', { ...ALL, points: 10 }, NOW);
    expect(stepSeconds).toBeGreaterThanOrEqual(30 * DAY);
    expect(points).toMatchObject([
      {
        tickSeconds: hourStart + 3,
        estimates: 4,
        lossProbability: 0.9,
        meanLossProbability: expect.closeTo(0.24),
        waitP99Seconds: { ...estimated(90), mean: 24 },
        availableBps: { ...estimated(10), mean: 76 },
        bufferSeconds: { status: 'unknown', value: null, mean: null },
      },
      { estimates: 1, waitP99Seconds: estimated(3) },
    ]);
  });

  it('lets a lower bound pass for neither a value nor less than it is', () => {
    const { database, write } = setUp();
    write([
      { tickSeconds: NOW - 2, bufferSeconds: estimated(30), waitP50Seconds: estimated(2) },
      { tickSeconds: NOW - 1, bufferSeconds: atLeast(4), waitP50Seconds: atLeast(40) },
    ]);
    expect(database.range('a', { ...ALL, points: 1 }, NOW).points).toMatchObject([
      { bufferSeconds: { ...estimated(30), mean: 30 }, waitP50Seconds: { ...atLeast(40), mean: 21 } },
    ]);
  });

  it('counts each estimate once, within the points asked for, whenever it was written', () => {
    const ages = fc.array(fc.oneof(fc.nat(900), fc.nat(390 * DAY)), { minLength: 1, maxLength: 30 });
    fc.assert(
      fc.property(ages, fc.integer({ min: 1, max: 40 }), (agesSeconds, count) => {
        const { database, write } = setUp();
        const all = agesSeconds.map((age, i) => ({ tickSeconds: NOW - age, waitP50Seconds: estimated(i) }));
        // The second write is folded into the tiers with the first's rows there, and the third still waits.
        [NOW - 40, NOW, NOW].forEach((at, turn) =>
          write(
            all.filter((_, i) => i % 3 === turn),
            at,
          ),
        );
        const { points } = database.range('a', { ...ALL, points: count }, NOW);
        expect(points.length).toBeLessThanOrEqual(count);
        expect(points.reduce((sum, { estimates }) => sum + estimates, 0)).toBe(all.length);
        expect(Math.max(...points.map((point) => point.waitP50Seconds.value))).toBe(all.length - 1);
      }),
      { numRuns: 15 },
    );
  });

  it('reads a range from the finest tier that still reaches it', () => {
    const stepOf = (ageSeconds) =>
      planOf({ fromSeconds: NOW - ageSeconds, toSeconds: NOW - ageSeconds + 300, points: 1000 }, NOW)
        .stepSeconds;
    expect([300, 3600, DAY, 7 * DAY, 365 * DAY].map(stepOf)).toEqual([1, 10, 60, 600, 3600]);
  });

  it('lets old steps go, and a removed path alone', () => {
    const { database, write, rowCount } = setUp();
    for (const path of ['a', 'b']) write([{ tickSeconds: NOW }], NOW, path);
    write([], NOW + 60);
    expect(rowCount()).toBe(10);
    write([], NOW + 3 * DAY);
    expect(rowCount()).toBe(4);
    expect([database.remove('a'), database.remove('a')]).toEqual([true, false]);
    expect(database.range('a', ALL, NOW)).toBeUndefined();
    expect(database.range('b', ALL, NOW + 100 * DAY).points).toHaveLength(1);
    write([], NOW + 401 * DAY);
    expect(rowCount()).toBe(0);
  });

  it('ends an outage that was open at a crash where it was last seen', () => {
    const { connection, database, write } = setUp();
    const spell = { state: 'outage', reason: 'why', startSeconds: NOW - 100, endSeconds: null };
    database.write({ rows: [], spells: [['a', spell]] }, NOW - 90);
    write([], NOW - 50);
    expect(database.range('a', ALL, NOW).outages).toEqual([spell]);
    const restarted = new HistoryDatabase(connection);
    expect(restarted.range('a', ALL, NOW).outages).toEqual([{ ...spell, endSeconds: NOW - 50 }]);
    expect(restarted.range('a', { ...ALL, fromSeconds: NOW - 10 }, NOW).outages).toEqual([]);
  });

  it("leaves a later release's file alone", () => {
    const { connection } = setUp();
    connection.exec('PRAGMA user_version = 2');
    expect(() => new HistoryDatabase(connection)).toThrow('needs a newer queuescope');
  });
});
