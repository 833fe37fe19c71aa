import { describe, expect, it } from 'vitest';
import { at, pcap } from '../support/files.js';
import { arrivals, delays, journeys, voice, voicePayload } from '../support/journeys.js';
import { LINK_CASES } from '../support/links.js';
import { datagram, ethernet, ip, join, MAC_ADDRESSES, OUT, OUT_V6, udp } from '../support/packets.js';
import { aboveLeast, delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';

const truth = journeys(30);

function expectTheStream(input) {
  const flow = onlyFlow(read(input));
  expectDelays(delaysOf(flow), aboveLeast(delays(truth)));
  return flow;
}

describe('links', () => {
  it.each(LINK_CASES)('finds IPv4 and IPv6 in %s', (_name, linkType, frameOf) => {
    const routes = [OUT, OUT_V6].map((ends) => {
      const frames = arrivals(truth, (journey) => frameOf(ip(17, datagram(voicePayload(journey)), ends)));
      return expectTheStream(pcap(frames, { linkType })).route;
    });
    expect(routes).toEqual([
      '192.0.2.1:40000 > 198.51.100.2:5004',
      '[2001:db8::1]:40000 > [2001:db8::2]:5004',
    ]);
  });

  it.each(LINK_CASES.filter(([name]) => name.startsWith('Linux')))(
    'gives the Ethernet length in %s',
    (_name, linkType, frameOf) => {
      const frames = arrivals(truth, (journey) => frameOf(voice(journey).subarray(14)));
      expect(new Set(expectTheStream(pcap(frames, { linkType })).probes.bytes)).toEqual(new Set([214]));
    },
  );

  it.each(LINK_CASES)('survives every snap length in %s', (_name, linkType, frameOf) => {
    const frame = at(0, frameOf(ip(17, datagram(voicePayload(truth[0])), OUT_V6)));
    for (let snapBytes = 0; snapBytes < 100; snapBytes++)
      expect(read(pcap([frame], { linkType, snapBytes }), {}, 256).packets).toBe(1);
  });
});

describe('IP', () => {
  it('skips IPv4 options', () => {
    expectTheStream(
      arrivals(truth, (journey) =>
        ethernet(ip(17, datagram(voicePayload(journey)), OUT, { options: [1, 1, 1, 0] })),
      ),
    );
  });

  it('skips IPv6 extension headers', () => {
    const hopByHop = [51, 1, ...new Array(14).fill(0)];
    const authentication = [60, 1, ...new Array(10).fill(0)];
    const destination = [17, 0, 1, 4, 0, 0, 0, 0];
    const headers = join(hopByHop, authentication, destination);
    expectTheStream(
      arrivals(truth, (journey) => ethernet(ip(0, join(headers, datagram(voicePayload(journey))), OUT_V6))),
    );
  });

  it.each([
    [
      'IPv4',
      (body: Buffer, offset: number, more: number) =>
        ip(17, body, OUT, { fragment: offset / 8 + more * 0x2000 }),
    ],
    [
      'IPv6',
      (body: Buffer, offset: number, more: number) =>
        ip(44, join([17, 0, 0, offset + more, 0, 0, 0, 1], body), OUT_V6),
    ],
  ])('counts a fragmented %s datagram once, even if a later fragment looks like one', (_name, fragment) => {
    const heads = arrivals(truth, (journey) =>
      ethernet(fragment(datagram(voicePayload(journey)).subarray(0, 64), 0, 1)),
    );
    const tails = arrivals(truth, (journey) => ethernet(fragment(datagram(voicePayload(journey)), 64, 0)));
    expect(expectTheStream([...heads, ...tails]).duplicates).toBe(0);
  });

  it('needs only the RTP header, and still gives the length on the wire', () => {
    expect(expectTheStream(pcap(arrivals(truth, voice), { snapBytes: 54 })).probes.bytes[0]).toBe(214);
  });
});

describe('a capture without probes', () => {
  it('says what it holds', () => {
    const tcp = ethernet(ip(6, Buffer.alloc(20)));
    const arp = join(MAC_ADDRESSES, [8, 6], Buffer.alloc(28));
    const frames = [tcp, tcp, arp, udp(Buffer.alloc(20)), tcp.subarray(0, 20)].map((bytes) => at(0, bytes));
    expect(read(frames).contents).toMatch(
      /^1 UDP packet \(.*each end\), 2 TCP packets, 1 packet cut off within the headers, 1 non-IP packet$/,
    );
  });

  it('names a link type that is not read', () => {
    expect(read(pcap(arrivals(truth, voice), { linkType: 253 })).contents).toContain('of link type 253');
  });
});
