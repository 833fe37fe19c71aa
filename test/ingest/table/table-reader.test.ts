import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseProbeTable } from '../../../src/ingest/read-trace.js';
import { LOST, UNTIMED } from '../../../src/probes/batch.js';
import { ProbeBuilder } from '../../../src/probes/builder.js';
import { PLAIN_TRAITS } from '../../../src/probes/flow.js';
import { TABLE_HEADER, tableAnnotation, tableRows } from '../../../src/probes/table-text.js';
import {
  codesOf,
  countsOf,
  delaysMs,
  fixtureText,
  lines,
  onlyFlow,
  readText,
  rowsOf,
} from '../../support/traces.js';

const HEADER = TABLE_HEADER.trim();
const ROWS = ['0,1.500000000,1.525000000,1500', '1,2.250000000,,1500', '2,3.000000000,3.125000000,142'];

describe('one table, saved in many ways', () => {
  test.each([
    [
      'other names and order',
      'Length,RxTime,Seq No,tx_time',
      '1500,1.525,0,1.5',
      '1500,,1,2.25',
      '142,3.125,2,3',
    ],
    [
      'units in the header',
      'id,send_ms,recv (µs),size [B]',
      '0,1500,1525000,1500',
      '1,2250,,1500',
      '2,3000,3125000,142',
    ],
    [
      'one unit for both times',
      'seq,sentMs,received,bytes',
      '0,1500,1525,1500',
      '1,2250,,1500',
      '2,3000,3125,142',
    ],
    ['a row of units', HEADER, ',ms,ms,B', '0,1500,1525,1500', '1,2250,,1500', '2,3000,3125,142'],
    [
      'units in the cells',
      'seq,time,delay,bytes',
      '0,1.5,25 ms,1500',
      '1,2.25,timeout,1500',
      '2,3,125ms,142',
    ],
    ['a delay column', 'seq,timestamp,latency_ms,bytes', '0,1.5,25,1500', '1,2.25,NaN,1500', '2,3,125,142'],
    ['a loss flag', 'seq,sent,owd_ms,lost,bytes', '0,1.5,25,0,1500', '1,2.25,0,1,1500', '2,3,125,0,142'],
    [
      'received as yes or no',
      'seq,sent,received,delay_s,bytes',
      '0,1.5,yes,0.025,1500',
      '1,2.25,no,0,1500',
      '2,3,yes,.125,142',
    ],
    [
      'hosts and a date beside the times',
      'src,dst,date,time,server_recv_ts,bytes',
      'a,b,2026-12-20,1.5,1.525,1500',
      'a,b,2026-12-20,2.25,,1500',
      'a,b,2026-12-20,3,3.125,142',
    ],
    ['no numbers', 'sent,received,bytes', '1.5,1.525,1500', '2.25,lost,1500', '3,3.125,142'],
    ['decimal commas', 'seq;sent;received;bytes', '0;1,5;1,525;1.500', '1;2,25;;1.500', '2;3;3,125;142'],
    ['quoted decimal commas', HEADER, '0,"1,5","1,525",1500', '1,"2,25",,1500', '2,3,"3,125",142'],
    [
      'thousands commas',
      'seq\tsent_us\trecv_us\tbytes',
      '0\t1,500,000\t1,525,000\t1,500',
      '1\t2,250,000\t\t1,500',
      '2\t3,000,000\t3,125,000\t142',
    ],
    ['exponents', HEADER, '0.0,1.5e0,1.525E+00,1.5e3', '1.0,2.25e0,nan,1500.0', '2.0,3e0,3125e-3,142.000'],
    [
      'blanks between cells',
      '# seq  sent (s)  received  bytes',
      '0  1.5  1.525  1500',
      '1  2.25        1500',
      '2  3  3.125  142',
    ],
    [
      'Markdown',
      '| seq | sent | received | bytes |',
      '|---|---:|---|---|',
      '| 0 | 1.5 | 1.525 | 1500 |',
      '| 1 | 2.25 | - | 1500 |',
      '| 2 | 3 | 3.125 | 142 |',
    ],
    [
      'titles and empty rows',
      'sep=,',
      'Probes sent and received on Monday',
      '',
      HEADER,
      ROWS[0],
      ',,,',
      '  ',
      ROWS[1],
      '# a note',
      ROWS[2],
    ],
    ['unsorted rows', HEADER, ROWS[2], ROWS[0], ROWS[1]],
    [
      "pandas's index and a note of two lines",
      `,${HEADER},note`,
      `0,${ROWS[0]},"a,\nb"`,
      `1,${ROWS[1]},`,
      `2,${ROWS[2]}`,
    ],
    [
      'times of day',
      HEADER,
      '0,00:00:01.5,00:00:01.525,1500',
      '1,0:00:02.25,N/A,1500',
      '2,00:00:03,00:00:03.125,142',
    ],
  ])('%s', async (_, ...table) => {
    const flow = await onlyFlow(lines(...table));
    expect(rowsOf(flow)).toEqual(ROWS);
    expect(flow.warnings).toEqual([]);
  });
});

describe('times', () => {
  test('dates keep their nanoseconds', async () => {
    // date -u -d '2026-12-20 07:00+01:00' +%s
    expect(rowsOf(await onlyFlow(fixtureText('table/spreadsheet.csv')))).toEqual([
      '0,1797746400.000000250,1797746400.012500250,1500',
      '1,1797746400.020000250,1797746400.033750250,142',
      '2,1797746400.040000250,,1500',
    ]);
  });

  test('epoch nanoseconds with no unit are told by their size, and kept whole', async () => {
    const flow = await onlyFlow(lines('sent,received', '1797746400000000001,1797746400020000003'));
    expect(rowsOf(flow)).toEqual(['0,1797746400.000000001,1797746400.020000003,0']);
    expect(codesOf(flow)).toContain('unit-assumed');
  });

  test('times of day run on past midnight', async () => {
    const flow = await onlyFlow(lines('sent,received', '23:59:59.99,00:00:00.01', '00:00:00.02,00:00:00.05'));
    expect(delaysMs(flow)).toEqual([20, 30]);
  });

  test('round-trip times with no send times are marked so', async () => {
    const flow = await onlyFlow(lines('seq,rtt_ms', '1,20', '2,', '3,25'), { intervalSeconds: 0.2 });
    expect(rowsOf(flow)).toEqual([
      '1,0.200000000,0.220000000,0',
      '2,0.400000000,,0',
      '3,0.600000000,0.625000000,0',
    ]);
    expect(flow.traits).toMatchObject({ delay: 'round-trip', sendTimes: 'nominal', lossDirection: 'mixed' });
  });

  test("in a receiver's table, a loss with no times keeps its place", async () => {
    const flow = await onlyFlow(lines('seq,arrival,delay_ms', '0,,', '1,1.02,20', '2,,', '3,3.03,30'));
    expect(delaysMs(flow)).toEqual([NaN, 20, NaN, 30]);
    expect(flow.traits.sendTimes).toBe('inferred');
  });
});

describe('what is ambiguous is named', () => {
  test.each([
    [['seq,sent,delay', '0,1.0,23.4'], 'line 2: column "delay" has no unit'],
    [
      ['sent,received', '01/02/2026 10:00:00,01/02/2026 10:00:01'],
      'either the day or the month may come first',
    ],
    [[HEADER, '0,1,5,1,525,1500'], 'line 2: 6 cells under a header of 4; numbers with decimal commas'],
    [['sent_us;received_us', '1.500;1.900', '2.000.000;2.000.400'], 'leave the decimal mark unclear'],
    [['sent,tx_time,received', '1,1,2'], 'columns "sent" and "tx_time" name the same thing'],
    [[HEADER, ROWS[0], '1,2.25,#REF!,100'], 'line 3: "#REF!" in column "received" is not a time'],
    [[HEADER, '0,2026-02-30T00:00:00Z,,100'], 'is not a time'],
    [[HEADER, '0,1,2,-5'], 'is not a size in bytes'],
    [[HEADER, `${ROWS[0]},"open`, ROWS[1]], 'a quote is never closed'],
    [
      ['# queuescope-probes 2', 'columns,of,the,future'],
      'format version 2, and this queuescope reads up to 1',
    ],
    [['# queuescope-probes 1 delay=sideways', HEADER], 'delay must be one-way or round-trip'],
  ])('%j is refused', async (table, cause) => {
    await expect(readText(lines(...table))).rejects.toThrow(cause);
  });

  test.each([
    ['loss-assumed', [20, NaN, NaN], [HEADER, '0,1,1.02,9', '1,2,-1,9', '2,3,0,9']],
    ['loss-assumed', [NaN, 20], [HEADER, '0,1797746400.0,0.000000000,9', '1,1797746401.0,1797746401.02,9']],
    ['unit-assumed', [20], ['sent,delay', '1,0.02']],
    ['unit-doubtful', [21_000, 30_000], [HEADER, '0,20,41,9', '1,40,70,9']],
    ['rows-missing', [20, 20], [HEADER, '0,1,1.02,9', '5,2,2.02,9']],
    ['lines-skipped', [20], [HEADER, '0,1,1.02,9', '1,2.0', 'Mean,1,1.02,9']],
  ])('%s is warned of', async (code, delays, table) => {
    const flow = await onlyFlow(lines(...table));
    expect(delaysMs(flow)).toEqual(delays);
    expect(codesOf(flow)).toEqual([code]);
  });
});

describe('a torn last line is never read as a probe', () => {
  test.each([
    [HEADER, '0,5.004159,5.048505,1500', '1,5.019098,5.070505,1500'],
    ['seq,sent,received', '0,5.004159,5.048505', '1,5.019098,5.070505'],
    ['sent\tdelay_ms', '5.004159\t44.346', '5.019098\t51.407'],
    [
      'sent,received',
      '2026-12-20T06:00:00.25+01:00,2026-12-20T06:00:00.27+01:00',
      '2026-12-20T06:00:01.25+01:00,2026-12-20T06:00:01.27+01:00',
    ],
  ])('under %j', async (header, first, last) => {
    for (let length = 1; length <= last.length; length++) {
      const flow = await onlyFlow(lines(header, first) + last.slice(0, length));
      expect([flow.probes.length, codesOf(flow)]).toEqual(length < last.length ? [1, ['cut-off']] : [2, []]);
    }
  });

  test('nor when the next table follows on the same line', async () => {
    const stored = `${tableAnnotation(PLAIN_TRAITS)}${lines(HEADER, ROWS[0])}1,2.25,2.2`;
    for (const next of [tableAnnotation(PLAIN_TRAITS) + TABLE_HEADER, TABLE_HEADER]) {
      const flow = await onlyFlow(stored + next + lines(ROWS[2]));
      expect(rowsOf(flow)).toEqual([ROWS[0], ROWS[2]]);
      expect(codesOf(flow)).toContain('lines-skipped');
    }
  });
});

describe('stored tables', () => {
  const probe = fc.record({
    gapNs: fc.integer({ min: 1, max: 2e9 }),
    delayNs: fc.oneof(fc.nat(1e9), fc.constantFrom(LOST, UNTIMED)),
    bytes: fc.nat(65_535),
  });
  const base = fc.record({
    originSeconds: fc.constantFrom(0, 99_990, 1_797_746_400),
    receiverOffsetSeconds: fc.constantFrom(0, -3, 1_700_000_000),
  });

  test('read back as they were written, to the nanosecond, with their traits', () => {
    const traits = {
      ...PLAIN_TRAITS,
      delay: 'round-trip',
      lossOrder: 'unknown',
      resolutionSeconds: 1e-7,
    } as const;
    fc.assert(
      fc.property(fc.array(probe, { minLength: 1 }), base, (probes, timeBase) => {
        const builder = new ProbeBuilder(timeBase);
        let sentNs = 0;
        probes.forEach(({ gapNs, delayNs, bytes }, seq) =>
          builder.add(seq, (sentNs += gapNs) / 1e9, (sentNs + delayNs) / 1e9, bytes),
        );
        const rows = tableRows(builder.view());
        const flow = parseProbeTable(Buffer.from(tableAnnotation(traits) + TABLE_HEADER + rows), 'stored');
        expect(tableRows(flow.probes)).toBe(rows);
        expect(flow.traits).toEqual(traits);
      }),
    );
  });

  test('join into one flow, with the weaker traits, and a repeated probe counts once', async () => {
    const coarse = tableAnnotation({ ...PLAIN_TRAITS, resolutionSeconds: 0.001 });
    const flow = await onlyFlow(
      lines(HEADER, ROWS[0], ROWS[1], '2,3,,142') + coarse + lines(HEADER, ROWS[0], ROWS[2]),
    );
    expect(rowsOf(flow)).toEqual(ROWS);
    expect(flow).toMatchObject({ duplicates: 1, traits: { resolutionSeconds: 0.001 } });
  });

  test('stay apart if one holds round trips, or if a column names flows', async () => {
    const roundTrips = tableAnnotation({ ...PLAIN_TRAITS, delay: 'round-trip' }) + lines(HEADER, ROWS[1]);
    expect(countsOf(await readText(lines(HEADER, ROWS[0]) + roundTrips))).toEqual({
      probes: [1, 1, 0, 0],
      'probes-2': [1, 0, 1, 0],
    });
    const named = lines('flow,sent,received', 'up,1,1.5', 'down,1,', 'up,2,2.5');
    expect(countsOf(await readText(named))).toEqual({ up: [2, 2, 0, 0], down: [1, 0, 1, 0] });
    expect(() => parseProbeTable(Buffer.from(named), 'post')).toThrow('post: holds 2 flows');
  });

  test('may have no rows', () => {
    expect(parseProbeTable(Buffer.from(TABLE_HEADER), 'post').probes.length).toBe(0);
  });
});

test("a transfer's facts are kept unless tables were joined, and a load is never joined with probes", async () => {
  const rows = lines('seq,sent,received,bytes', '0,1.0,1.5,1500');
  const load = `# queuescope-probes 1 load=tcp tcp.place=sender\n${rows}`;
  expect((await onlyFlow(load)).transfer).toMatchObject({ place: 'sender' });
  expect((await onlyFlow(load + load)).transfer).toBeUndefined();
  expect((await readText(load + rows)).flows.map(({ traits }) => traits.load)).toEqual(['tcp', undefined]);
});
