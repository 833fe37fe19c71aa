import { expect, it } from 'vitest';
import { savedCheckFormat, savedCheckText } from '../../src/ingest/saved-check.js';
import { LOST, UNTIMED } from '../../src/probes/batch.js';
import { ProbeBuilder } from '../../src/probes/builder.js';
import { flowOf, PLAIN_TRAITS } from '../../src/probes/flow.js';

function batchOf(bytes, ...fates) {
  const builder = new ProbeBuilder({ originSeconds: 1.8e9, receiverOffsetSeconds: -3 });
  fates.forEach((received, seq) => builder.add(seq, seq / 3, received, bytes));
  return builder.view();
}

const FLOWS = ['up', 'down'].map((id) =>
  flowOf(batchOf(1514, 0.1, LOST, UNTIMED, 1.00000001), {
    id,
    kind: 'check',
    route: 'to far.example:8620',
    duplicates: 1,
    inFlight: 2,
    transferBps: 5e6,
    traits: { ...PLAIN_TRAITS, load: 'check' },
    warnings: [{ code: 'host-limit', message: 'Too "slow".' }],
    companion: batchOf(170, 0.2),
  }),
);
const TEXT = savedCheckText(FLOWS);

function read(text) {
  const reader = savedCheckFormat.open('run.json', {});
  expect(savedCheckFormat.recognizes(Buffer.from(text))).toBe(true);
  for (const part of [text.slice(0, 50), text.slice(50)]) reader.write(Buffer.from(part));
  return reader.end();
}

it('reads back the same flows, however the JSON is laid out', () => {
  expect(read(TEXT)).toMatchObject({ packets: 10, warnings: [] });
  expect(read(TEXT).flows).toEqual(FLOWS);
  expect(read(JSON.stringify(JSON.parse(TEXT), null, 2).replaceAll('\n', '\r\n')).flows).toEqual(FLOWS);
});

it.each([
  [TEXT.slice(0, 200), 'run.json: the saved check is cut off or damaged'],
  [TEXT.replace('"version":1', '"version":2'), 'run.json: a newer queuescope saved this check'],
  [
    TEXT.replace('"arrived"', '"gone"'),
    'run.json: legs[0].probes.received[2] must be a time, null or "arrived"',
  ],
  [TEXT.replace('"bytes":[170]', '"bytes":[]'), 'run.json: legs[0].companion.bytes must be a list of 1'],
  [TEXT.replace('"one-way"', '5'), 'run.json: legs[0].traits.delay must be one-way or round-trip'],
])('names the place of a fault (%#)', (text, message) => {
  expect(() => read(text)).toThrow(message);
});
