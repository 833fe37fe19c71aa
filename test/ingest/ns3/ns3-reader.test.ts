import { expect, test } from 'vitest';
import { codesOf, countsOf, delaysMs, fixtureText, lines, onlyFlow, readText } from '../../support/traces.js';

const TRACE = fixtureText('ns3/bottleneck.tr.gz');
const PROBES = '10.1.1.1:49153-10.1.2.2:9';
const event = (what: string, seconds: number, node: number, id: number) =>
  `${what} ${seconds} /NodeList/${node}/$ns3::Ipv4L3Protocol/Tx(1) ns3::Ipv4Header (tos 0x0 ttl 64 id ${id} protocol 17 ` +
  'offset (bytes) 0 flags [none] length: 128 10.1.1.1 > 10.1.2.2) ns3::UdpHeader (length: 108 49153 > 9) Payload (size=100)';
const delivered = (seconds: number, id: number) => [
  event('t', seconds, 0, id),
  event('r', seconds + 0.125, 1, id),
  event('t', seconds + 0.125, 1, id),
  event('r', seconds + 0.25, 2, id),
];

test("a trace from ns-3 gives its server's count, and the size with the link's header", async () => {
  // fixtures/ns3/bottleneck.cc printed 16.
  expect(countsOf(await readText(TRACE))[PROBES]).toEqual([20, 16, 4, 0]);
  const flow = await onlyFlow(TRACE, { flowId: PROBES });
  expect(flow.probes.bytes[0]).toBe(70 + 8 + 20 + 2);
  // 8 µs and 800 µs to send, and 5 ms on each link, printed to 10 µs.
  expect(delaysMs(flow)[0]).toBe(10.81);
  expect(flow.traits.resolutionSeconds).toBe(1e-5);
});

test('a packet that a router never passes on is lost, even the first', async () => {
  const flow = await onlyFlow(lines(event('t', 1, 0, 0), event('r', 1.125, 1, 0), ...delivered(2, 1)));
  expect(delaysMs(flow)).toEqual([NaN, 250]);
});

test('an IP id that comes round again is a new packet', async () => {
  expect(delaysMs(await onlyFlow(lines(...delivered(1, 0), ...delivered(100, 0))))).toEqual([250, 250]);
});

test('packets that all end one hop on, in another subnet, are doubted', async () => {
  expect(codesOf(await onlyFlow(lines(event('t', 1, 0, 0), event('r', 1.125, 1, 0))))).toEqual([
    'receiver-doubtful',
  ]);
});

test("one device's trace says what to do instead", async () => {
  const trace = await readText(TRACE.replace(/\/NodeList\S+ /g, ''));
  expect(trace).toMatchObject({
    flows: [],
    contents: expect.stringContaining('trace all of them to one stream'),
  });
});
