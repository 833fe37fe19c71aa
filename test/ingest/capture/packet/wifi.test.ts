import { describe, expect, it } from 'vitest';
import { summarizeFlow } from '../../../../src/probes/flow.js';
import { at, byTime, pcap, type Frame } from '../support/files.js';
import {
  arrivals,
  delays,
  departures,
  hasArrived,
  journeys,
  voice,
  type Journey,
} from '../support/journeys.js';
import { datagram, ip, join } from '../support/packets.js';
import { aboveLeast, codesOf, delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';
import { countsOf, trueCounts } from '../support/traffic.js';
import { aggregate, qosHeader, radiotap, snap } from '../support/wifi.js';

const truth = journeys(80);
const packetOf = (one: Journey) => voice(one).subarray(14);
const CHECKSUM = [1, 2, 3, 4];
const readRadio = (frames: Frame[], snapBytes?: number) =>
  read(pcap(byTime(frames), { linkType: 127, snapBytes }));
const plain = (one: Journey) => join(qosHeader(), snap(packetOf(one)));

describe('Wi-Fi', () => {
  it.each([
    [
      'padding after the header',
      (one: Journey) => join(radiotap(0x20), qosHeader(), [0, 0], snap(packetOf(one))),
    ],
    [
      'a decrypted frame',
      (one: Journey) => join(radiotap(0), qosHeader({ flags: 0x41 }), Buffer.alloc(8), snap(packetOf(one))),
    ],
    ['a checksum', (one: Journey) => join(radiotap(0x10), plain(one), CHECKSUM)],
  ])('is read with %s', (_name, build) => {
    expectDelays(delaysOf(onlyFlow(readRadio(arrivals(truth, build)))), aboveLeast(delays(truth)));
  });

  const arrived = truth.filter(hasArrived);
  const stranger = ip(17, datagram(Buffer.alloc(5), { fromPort: 9 }));
  const aggregates = arrived.flatMap((one, i) =>
    i % 3
      ? []
      : [
          at(
            one.sent,
            join(radiotap(0x10), aggregate([stranger, ...arrived.slice(i, i + 3).map(packetOf)]), CHECKSUM),
          ),
        ],
  );

  it('gives every packet of an A-MSDU, at the size of a frame of its own', () => {
    const flow = onlyFlow(readRadio(aggregates));
    expect(countsOf(flow)).toEqual(trueCounts(truth));
    expect(new Set(flow.probes.bytes)).toEqual(new Set([plain(truth[0]).length + CHECKSUM.length]));
  });

  it('warns when the snap length hides the end of an A-MSDU', () => {
    expect(codesOf(readRadio(aggregates, 256))).toEqual(['short-snap-length']);
  });

  it('leaves out frames that failed their checksum', () => {
    const failed = departures(truth, (one) => join(radiotap(0x50), plain(one), CHECKSUM));
    const trace = readRadio([...failed, ...arrivals(truth, (one) => join(radiotap(0), plain(one)))]);
    expect(summarizeFlow(onlyFlow(trace))).toMatchObject({ ...trueCounts(truth), duplicates: 0 });
    expect(trace.contents).toContain('80 frames with a bad checksum');
  });

  it('is read, with a warning, from a file that calls it Ethernet', () => {
    const trace = read(arrivals(truth, plain));
    expect([countsOf(onlyFlow(trace)), codesOf(trace)]).toEqual([trueCounts(truth), ['wifi-as-ethernet']]);
  });

  it('says what to do about encryption', () => {
    const frame = join(radiotap(0), qosHeader({ flags: 0x41 }), Buffer.alloc(80, 0x5a));
    expect(readRadio([at(0, frame)]).contents).toMatch(/^1 encrypted 802.11 frame \(decrypt/);
  });
});
