import { expect, it } from 'vitest';
import { RunRecord } from '../../../src/live/sender/run-record.js';
import { LOST } from '../../../src/probes/batch.js';
import { ProbeBuilder } from '../../../src/probes/builder.js';
import { flowOf } from '../../../src/probes/flow.js';

const STATISTICS = { reflectorMarksStalls: true, lastRestartSeq: null, duplicates: 0, probesPerSecond: null };

function flowWith(firstSeq, delays) {
  const probes = new ProbeBuilder({ originSeconds: 1000, receiverOffsetSeconds: 0 });
  delays.forEach((delay, i) => probes.add(firstSeq + i, firstSeq + i, firstSeq + i + delay, 86));
  return flowOf(probes.view());
}

it('keeps the newest probes in order, and says so', () => {
  const record = new RunRecord(5);
  expect(record.result()).toBeNull();
  record.add(flowWith(0, [1, 1, 1]), STATISTICS);
  expect(record.result().flow).toMatchObject({ probes: { length: 3, originSeconds: 1000 }, warnings: [] });
  for (const firstSeq of [3, 6, 9]) record.add(flowWith(firstSeq, [1, 1, 1]), STATISTICS);
  const { probes, warnings } = record.result().flow;
  expect([...probes.seq]).toEqual([7, 8, 9, 10, 11]);
  expect(warnings).toMatchObject([{ code: 'newest-probes-only' }]);
});

it('gives the longest stretch between restarts of the reflector', () => {
  const record = new RunRecord();
  record.add(flowWith(0, [1, 1, 5, 5]), { ...STATISTICS, lastRestartSeq: 2 });
  record.add(flowWith(4, [5, 9]), { ...STATISTICS, lastRestartSeq: 5 });
  expect([...record.result().flow.probes.seq]).toEqual([2, 3, 4]);
});

it('gives the latest wait above the lowest delay, whatever the clocks say', () => {
  const record = new RunRecord();
  record.add(flowWith(0, [-70, -69]), STATISTICS);
  record.add(flowWith(2, [-68, LOST, -66]), STATISTICS);
  expect(record.recentWaitSeconds()).toBe(3);
  record.add(flowWith(5, [LOST]), STATISTICS);
  expect(record.recentWaitSeconds()).toBeNull();
});
