import { expect, it } from 'vitest';
import { concatBatches, inSendingOrder, LOST, UNTIMED } from '../../src/probes/batch.js';
import { ProbeBuilder } from '../../src/probes/builder.js';
import { tableRows, timeText } from '../../src/probes/table-text.js';

function batchOf(originSeconds, rows) {
  const builder = new ProbeBuilder({ originSeconds, receiverOffsetSeconds: 0 });
  for (const [seq, sent, received] of rows) builder.add(seq, sent, received, 100);
  return builder.view();
}

it('joins and orders batches of different origins without losing a nanosecond', () => {
  const late = batchOf(1_800_000_100, [[2, 0.000000001, UNTIMED]]);
  const early = batchOf(1_800_000_000, [
    [1, 2, LOST],
    [0, 1.123456789, 1.999999999],
  ]);
  expect(tableRows(inSendingOrder(concatBatches([late, early])))).toBe(
    '0,1800000001.123456789,1800000001.999999999,100\n1,1800000002.000000000,,100\n2,1800000100.000000001,arrived,100\n',
  );
});

it.each([
  [0, -0.25, '-0.250000000'],
  [-3, 1, '-2.000000000'],
  [5, 0.9999999999, '6.000000000'],
])('writes %d + %d s as %s', (whole, rest, text) => {
  expect(timeText(whole, rest)).toBe(text);
});
