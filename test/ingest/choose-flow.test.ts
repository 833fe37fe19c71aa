import { expect, test } from 'vitest';
import { InputError, UsageError } from '../../src/common/errors.js';
import { chooseFlow } from '../../src/ingest/choose-flow.js';
import { LOST } from '../../src/probes/batch.js';
import { ProbeBuilder } from '../../src/probes/builder.js';
import { flowOf, PLAIN_TRAITS, type ProbeFlow } from '../../src/probes/flow.js';

function flow(
  id: string,
  { kind = 'cbr', count = 3000, perSecond = 100, bytes = 100, delay = 0.02, lossEvery = 50 } = {},
) {
  const probes = new ProbeBuilder();
  for (let i = 0; i < count; i++)
    probes.add(i, i / perSecond, i % lossEvery === 0 ? LOST : i / perSecond + delay, bytes);
  return flowOf(probes.view(), { id, kind, traits: { ...PLAIN_TRAITS, clocks: 'shared' } });
}

const traceOf = (...flows: ProbeFlow[]) => ({
  format: 'ns2',
  packets: 10,
  flows,
  contents: '10 TCP packets',
  warnings: [],
});

test.each([
  ['a heavier load', { perSecond: 1000 }],
  ['larger packets', { bytes: 800, perSecond: 12.5 }],
  ["TCP's light acknowledgements", { kind: 'ack', bytes: 40, perSecond: 10 }],
  ['a handful of packets', { count: 20, bytes: 40, perSecond: 1 }],
  ['a shorter path', { delay: 0.005 }],
  ['nothing but losses', { lossEvery: 1, bytes: 40 }],
])('prefers probes to a flow with %s', (_, other) => {
  expect(chooseFlow(traceOf(flow('other', other), flow('probes'))).id).toBe('probes');
});

test('prefers the lighter flow in a trace of two seconds', () => {
  const [cross, probes] = [
    flow('cross', { count: 2000, perSecond: 1000 }),
    flow('probes', { count: 500, perSecond: 250 }),
  ];
  expect(chooseFlow(traceOf(cross, probes)).id).toBe('probes');
});

test('says which it chose, but only when there was a choice', () => {
  const trace = traceOf(flow('a'), flow('b', { kind: 'tcp' }));
  expect(chooseFlow(trace).warnings).toEqual([
    { code: 'flow-chosen', message: expect.stringMatching(/2 flows, a .*--flow/) },
  ]);
  expect(chooseFlow(trace, 'b')).toBe(trace.flows[1]);
  expect(chooseFlow(traceOf(flow('a'))).warnings).toEqual([]);
});

test('an unknown id is a wrong call, and no probes is bad input', () => {
  expect(() => chooseFlow(traceOf(flow('a')), 'z')).toThrow(new UsageError('no flow has the id "z"; try a'));
  expect(() => chooseFlow(traceOf())).toThrow(new InputError('no probes found; it holds 10 TCP packets'));
});
