import { describe, expect, test } from 'vitest';
import { chooseFlow } from '../../src/ingest/choose-flow.js';
import { readTrace } from '../../src/ingest/read-trace.js';
import { allocateBatch, type ProbeBatch } from '../../src/probes/batch.js';
import { TABLE_HEADER, tableRows } from '../../src/probes/table-text.js';
import { PRESETS } from '../../src/simulate/presets.js';
import { onTandem, type Scenario } from '../../src/simulate/scenario.js';
import { simulate, Simulation } from '../../src/simulate/simulation.js';
import { ns2Pieces } from '../../src/simulate/writers/ns2.js';
import { pcapPieces } from '../../src/simulate/writers/pcap.js';
import { rowBytes, tablePieces } from '../../src/simulate/writers/table.js';

const shortened = (scenario: Scenario, count = 1500) => ({
  ...scenario,
  probes: { ...scenario.probes, count },
});
const joined = (pieces: Iterable<string | Buffer>) =>
  Buffer.concat([...pieces].map((piece) => Buffer.from(piece)));
const rowsOf = (probes: ProbeBatch) => tableRows(probes).split('\n');

/** Its probes are dropped after they have waited, and leave in bursts. */
const SLOTTED_CODEL: Scenario = {
  links: [
    {
      capacityBps: 1e6,
      delaySeconds: 0.01,
      queue: { kind: 'codel' },
      slots: { minSeconds: 0.002, maxSeconds: 0.006 },
    },
  ],
  probes: { perSecond: 200, bytes: 128, count: 500, startSeconds: 0 },
  cross: [{ kind: 'poisson', rateBps: 9e5, bytes: 1000 }],
};

describe.each([
  ['case A', shortened(PRESETS['paper-a'])],
  ['case C on a tandem', shortened(onTandem(PRESETS['paper-c'], 3, 2))],
  ['a lossy link', shortened(PRESETS['lossy-link'], 500)],
  ['CoDel on a slotted tandem', onTandem(SLOTTED_CODEL, 2, 1)],
])('%s reads back to the same probes', (_, scenario) => {
  const expected = rowsOf(simulate(scenario, 3).probes);

  test.each([
    ['a table', tablePieces],
    ['an ns-2 trace', ns2Pieces],
  ])('from %s', async (_, piecesOf) => {
    const trace = await readTrace(joined(piecesOf(new Simulation(scenario, 3))));
    expect(rowsOf(chooseFlow(trace).probes)).toEqual(expected);
    expect(trace.warnings).toEqual([]);
  });

  test('from a pair of captures', async () => {
    const pieces = [...pcapPieces(new Simulation(scenario, 3))];
    const receiver = joined(pieces.map((piece) => piece.receiver));
    const trace = await readTrace(joined(pieces.map((piece) => piece.sender)), { receiver });
    expect(rowsOf(chooseFlow(trace).probes)).toEqual(expected);
    expect(trace.warnings).toEqual([]);
  });
});

test.each([0, -7.25, 123_456.789])(
  'the table is that of tableRows, at a clock offset of %d s',
  (offsetSeconds) => {
    const scenario = {
      ...PRESETS['paper-a'],
      clock: { offsetSeconds, resolutionSeconds: offsetSeconds && 0.1 },
    };
    const text = joined(tablePieces(new Simulation(scenario, 1))).toString();
    expect(text).toBe(TABLE_HEADER + tableRows(simulate(scenario, 1).probes));
  },
);

test('so are rows with numbers of every length, and a time that rounds up to a second', () => {
  const numbers = Array.from({ length: 12 }, (_, power) => [10 ** power - 1, 10 ** power]).flat();
  const batch = allocateBatch(numbers.length);
  batch.seq.set(numbers);
  batch.sentSeconds.set(numbers.map((number) => (number % 30_000_001) + 0.25));
  batch.receivedSeconds.fill(4.9999999999);
  batch.bytes.set(numbers.map((number) => number % 65_536));
  expect(rowBytes(batch).toString()).toBe(tableRows(batch));
});

describe.each([
  ['case C', shortened(PRESETS['paper-c'])],
  ['CoDel', SLOTTED_CODEL],
])('an ns-2 trace of %s', (_, scenario) => {
  const simulation = new Simulation(onTandem(scenario, 2, 2), 1);
  const events = [...ns2Pieces(simulation)]
    .join('')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(' '));

  test('is in time order', () => {
    expect(events.filter(([, time], index) => index > 0 && +time < +events[index - 1][1])).toEqual([]);
  });

  test('holds the cross traffic that the truth counts', () => {
    const { firstSentSeconds, lastSentSeconds } = simulation.probes;
    const offeredBytes = events
      .filter(
        ([event, time, , , , , , flow]) =>
          event === '+' && flow !== '1' && +time >= firstSentSeconds && +time <= lastSentSeconds,
      )
      .reduce((total, fields) => total + Number(fields[5]), 0);
    const offeredBps = (8 * offeredBytes) / (lastSentSeconds - firstSentSeconds);
    expect(simulation.truth().crossOfferedBps).toBe(Math.round(offeredBps));
  });
});

test('a format refuses what it cannot hold, before it writes anything', () => {
  const run = (changes: Partial<Scenario>) => new Simulation({ ...PRESETS['paper-a'], ...changes }, 1);
  expect(() => ns2Pieces(run({ clock: { driftPpm: 5 } }))).toThrow('one perfect clock');
  expect(() => pcapPieces(run({ clock: { offsetSeconds: -60 } }))).toThrow('--warm-up 60s');
  expect(() => pcapPieces(run({ probes: { perSecond: 9, bytes: 40, count: 9 } }))).toThrow(
    '46 bytes or more',
  );
});
