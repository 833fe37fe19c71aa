import { expect, test } from 'vitest';
import { delaysMs, fixtureText, onlyFlow, readText } from '../../support/traces.js';

const CSV = fixtureText('logs/wireshark.csv');

test('echo requests are matched to their replies', async () => {
  const flow = await onlyFlow(CSV);
  expect(delaysMs(flow)).toEqual([21.5, NaN, 30]);
  expect(flow).toMatchObject({
    id: 'ping-192.0.2.2',
    traits: { delay: 'round-trip', sendTimes: 'measured' },
  });
});

test('a list with no ping says what it holds', async () => {
  const trace = await readText(CSV.replace(/^.*ICMP.*\n/gm, ''));
  expect(trace).toMatchObject({ flows: [], contents: expect.stringContaining('1 packet (DNS)') });
});
