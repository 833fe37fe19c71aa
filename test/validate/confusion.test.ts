import { expect, test } from 'vitest';
import { confusionTables, diagnosesTable } from '../../src/report/validation-diagnosis.js';
import { PRESETS } from '../../src/simulate/presets.js';
import { simulate } from '../../src/simulate/simulation.js';
import { diagnosisOver, trueQueueOf } from '../../src/validate/confusion.js';

const truthOf = (name) =>
  simulate({ ...PRESETS[name], probes: { ...PRESETS[name].probes, count: 2000 } }, 1).truth;

test.each([
  ['fifo-bytes', 'drop-tail', 'constant'],
  ['shaper', 'drop-tail', 'constant'],
  ['red', 'aqm', 'constant'],
  ['codel', 'aqm', 'constant'],
  ['cable', 'aqm', 'slotted'],
  ['fq-codel', 'fair', 'constant'],
  ['policer', 'policer', 'constant'],
  ['varying-mild', 'drop-tail', 'varying'],
  ['lossy-light-load', 'none', 'constant'],
  ['idle-wifi', 'none', 'slotted'],
])('%s should be called %s, on a %s link', (name, queue, link) => {
  const truth = truthOf(name);
  expect([trueQueueOf(truth), truth.linkKind]).toEqual([queue, link]);
});

test('a long queue is a loaded one, even with no drop', () => {
  expect(trueQueueOf({ ...truthOf('idle-link'), longestWaitSeconds: 0.1 })).toBe('drop-tail');
});

const [codel, policer] = ['codel', 'policer'].map(truthOf);
const score = diagnosisOver(
  [
    [codel, 'aqm', 'constant'],
    [codel, 'aqm', 'slotted'],
    [codel, 'none', 'unknown'],
    [codel, 'unknown', 'unknown'],
    [policer, 'none', 'constant'],
  ].map(([truth, queue, link]) => ({ truth, diagnosis: { queue, link } })),
);

test('"unknown" is neither right nor wrong, and nor is "none" at a policer', () => {
  expect(score.queue).toEqual({
    runs: 5,
    rightShare: 2 / 5,
    wrongShare: 1 / 5,
    counts: { aqm: { aqm: 2, none: 1, unknown: 1 }, policer: { none: 1 } },
  });
  expect(score.link).toMatchObject({ rightShare: 2 / 5, wrongShare: 1 / 5 });
});

test('the tables have a row for each true kind, and a column for each name', () => {
  expect(confusionTables(score)[0].rows).toEqual([
    ['True queue', 'drop-tail', 'aqm', 'fair', 'policer', 'none', 'unknown'],
    ['aqm', '-', '2', '-', '-', '1', '1'],
    ['policer', '-', '-', '-', '-', '1', '-'],
  ]);
  const [, row] = diagnosesTable([{ name: 'mixed', diagnosis: score }]).rows;
  expect(row.slice(4)).toEqual(['constant', '40 %', 'unknown, slotted']);
});
