import { expect, test } from 'vitest';
import {
  codesOf,
  countsOf,
  delaysMs,
  fixtureText,
  lines,
  lostSeqs,
  onlyFlow,
  readText,
  rowsOf,
} from '../../support/traces.js';

const received = (seq: number, sent: string, at: string, source = '192.0.2.1/5001') =>
  `${at} RECV proto>UDP flow>1 seq>${seq} src>${source} dst>192.0.2.2/5000 sent>${sent} size>100 `;

test('a real log has the losses that a capture showed', async () => {
  const flow = await onlyFlow(fixtureText('logs/mgen.log'));
  expect(lostSeqs(flow)).toEqual([10, 13, 14, 15, 16, 22, 23, 25, 26]);
  expect(rowsOf(flow)[0]).toBe('0,22598.093158000,22598.172539000,142');
});

test('times run on past midnight, and may be epoch times', async () => {
  const log = lines(
    received(0, '23:59:59.990000', '00:00:00.010000'),
    received(1, '00:00:00.020000', '00:00:00.050000'),
  );
  expect(delaysMs(await onlyFlow(log))).toEqual([20, 30]);
  expect(delaysMs(await onlyFlow(lines(received(0, '1797747294.000001', '1797747294.020002'))))).toEqual([
    20.001,
  ]);
});

test('reordering, a duplicate and a restart', async () => {
  const log = [
    [0, '1.0', '1.1'],
    [2, '3.0', '3.1'],
    [1, '2.5', '3.2'],
    [2, '3.0', '3.3'],
    [0, '9.0', '9.4'],
  ] as const;
  const flow = await onlyFlow(lines(...log.map(([seq, sent, at]) => received(seq, sent, at))));
  expect(delaysMs(flow)).toEqual([100, 700, 100, 400]);
  expect(flow.duplicates).toBe(1);
});

test('two senders with one flow number are two flows', async () => {
  const trace = await readText(lines(received(0, '1.0', '1.1'), received(0, '1.0', '1.1', '192.0.2.7/5001')));
  expect(Object.keys(countsOf(trace))).toEqual(['mgen-1', 'mgen-1-2']);
});

test("a sender's log asks for the receiver's", async () => {
  const trace = await readText(
    lines('06:16:38.093158 SEND proto>UDP flow>1 seq>0 srcPort>5001 dst>192.0.2.2/5000 size>100 '),
  );
  expect(trace).toMatchObject({ flows: [], contents: expect.stringContaining("give the receiver's log") });
});

test('a number that jumps far ahead and comes back is doubted', async () => {
  const log = lines(received(0, '1.0', '1.1'), received(1111, '2.0', '2.1'), received(2, '1.5', '2.2'));
  expect(codesOf(await onlyFlow(log))).toEqual(['numbers-doubtful']);
});

test('a forged sequence number is refused, not allocated', async () => {
  const log = lines(received(0, '1.0', '1.1'), received(4e9, '2.0', '2.1'));
  await expect(readText(log)).rejects.toThrow('line 2: the sequence numbers skip 3999999999 probes');
});
