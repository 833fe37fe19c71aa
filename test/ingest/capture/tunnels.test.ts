import { describe, expect, it } from 'vitest';
import { at, pcap } from './support/files.js';
import {
  arrivals,
  delays,
  departures,
  journeys,
  voice,
  voicePayload,
  type Journey,
} from './support/journeys.js';
import { ethernet, ip, join, u32, udp } from './support/packets.js';
import { aboveLeast, delaysOf, expectDelays, onlyFlow, read, readPair } from './support/reading.js';
import { countsOf, opaque, trueCounts } from './support/traffic.js';
import { ipInIp, TUNNEL_CASES, turnChannel, turnIndication } from './support/tunnels.js';

const truth = journeys(80);
const waits = aboveLeast(delays(truth));
const inner = (one: Journey) => voice(one).subarray(14);

describe('tunnels', () => {
  it.each(TUNNEL_CASES)('opens %s, %s', (name, _remark, wrap) => {
    const frames = arrivals(truth, (one) => ethernet(wrap(inner(one))));
    const flow = onlyFlow(read(frames));
    expectDelays(delaysOf(flow), waits);
    expect(flow.route).toBe(`192.0.2.1:40000 > 198.51.100.2:5004 in ${name}`);
    expect(flow.probes.bytes[0]).toBe(name === 'ERSPAN' ? voice(truth[0]).length : frames[0].bytes.length);
  });

  it('reads any tunnel at any snap length', () => {
    for (const [, , wrap] of TUNNEL_CASES) {
      const frame = ethernet(wrap(inner(truth[0])));
      expect(
        read(Array.from({ length: 160 }, (_, bytes) => at(0, frame.subarray(0, bytes + 1)))).packets,
      ).toBe(160);
    }
  });

  it('opens four within one another, and no more', () => {
    const nested = (depth: number) => (one: Journey) =>
      ethernet(new Array(depth).fill(0).reduce(ipInIp, inner(one)));
    expect([4, 5].map((depth) => read(arrivals(truth, nested(depth))).flows.length)).toEqual([1, 0]);
  });

  it('pairs a plain capture with a tunnelled one', () => {
    const wrapped = arrivals(truth, (one) => ethernet(TUNNEL_CASES[0][2](inner(one))));
    expectDelays(delaysOf(onlyFlow(readPair(departures(truth, voice), wrapped))), delays(truth));
  });

  it("reads probes that only use a tunnel's port", () => {
    const frames = arrivals(truth, (one) => udp(voicePayload(one), { toPort: 4789 }));
    expect(countsOf(onlyFlow(read(frames)))).toEqual(trueCounts(truth));
  });

  it('follows a call from TURN indications into a channel', () => {
    const wrap = (one: Journey) => udp((one.index < 30 ? turnIndication : turnChannel)(voicePayload(one)));
    expectDelays(delaysOf(onlyFlow(read(arrivals(truth, wrap)))), waits);
  });

  it('names a snap length that hides the inner headers', () => {
    const frames = arrivals(truth, (one) => ethernet(TUNNEL_CASES[0][2](inner(one))));
    expect(read(pcap(frames, { snapBytes: 80 })).warnings).toEqual([
      { code: 'short-snap-length', message: expect.stringContaining('80 bytes') },
    ]);
  });

  it.each([
    [
      'WireGuard',
      'wireguard-40000',
      (one: Journey) => udp(join([4, 0, 0, 0], u32(9), [one.index, 0, 0, 0], u32(0), opaque(one))),
    ],
    [
      'ESP',
      'esp-198.51.100.2',
      (one: Journey) => ethernet(ip(50, join(u32(4096), u32(one.index), opaque(one)))),
    ],
    [
      'ESP',
      'esp-40000',
      (one: Journey) => udp(join(u32(4096), u32(one.index), opaque(one)), { toPort: 4500 }),
    ],
  ])('names %s, and matches it in a pair as %s', (name, id, build) => {
    expect(read(arrivals(truth, build))).toMatchObject({
      flows: [],
      contents: expect.stringContaining(`are ${name}, which is encrypted`),
    });
    const flow = onlyFlow(readPair(departures(truth, build), arrivals(truth, build)));
    expect(flow.id).toBe(id);
    expectDelays(delaysOf(flow), delays(truth));
  });
});
