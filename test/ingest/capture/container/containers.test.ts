import { Readable } from 'node:stream';
import fc from 'fast-check';
import pcapParser from 'pcap-parser';
import { describe, expect, it } from 'vitest';
import { PcapReader } from '../../../../src/ingest/capture/container/pcap.js';
import { pcapFormat, pcapngFormat } from '../../../../src/ingest/capture/formats.js';
import { at, pcap, pcapng, pcapngBlocks } from '../support/files.js';
import { arrivals, delays, journeys } from '../support/journeys.js';
import { EPOCH_SECONDS, ip, datagram, join, stamp, udp } from '../support/packets.js';
import { codesOf, delaysOf, expectDelays, onlyFlow, read } from '../support/reading.js';

const truth = journeys(40);
const frames = arrivals(truth, ({ index, sent }) => udp(stamp(index, sent)));
const [early, late] = [frames.slice(0, 20), frames.slice(20)];
const blocks = pcapngBlocks();

describe('pcap', () => {
  it.each([
    ['nano', false, 2e-9],
    ['nano', true, 2e-9],
    ['micro', false, 1e-6],
    ['micro', true, 1e-6],
    ['modified', false, 1e-6],
    ['modified', true, 1e-6],
  ])('reads the %s variant (big-endian: %s)', (variant, bigEndian, tolerance) => {
    const bytes = pcap(frames, { variant, bigEndian });
    expect([pcapFormat.recognizes(bytes), pcapngFormat.recognizes(bytes)]).toEqual([true, false]);
    const flow = onlyFlow(read(bytes));
    expect(flow.probes.originSeconds).toBe(EPOCH_SECONDS);
    expectDelays(delaysOf(flow), delays(truth), tolerance);
  });

  it('gives the same records as pcap-parser', async () => {
    const frame = fc.record({
      seconds: fc.integer({ min: 0, max: 1e9 }).map((microseconds) => microseconds / 1e6),
      bytes: fc.uint8Array({ minLength: 1, maxLength: 200 }).map((bytes) => Buffer.from(bytes)),
    });
    const agrees = async (records, bigEndian, snapBytes) => {
      const bytes = pcap(records, { variant: 'micro', bigEndian, snapBytes });
      const [ours, theirs] = [[], []] as unknown[][];
      new PcapReader('a.pcap', {
        startSection: () => undefined,
        frame: ({ view, start, end, wholeSeconds, fractionSeconds, wireBytes }) => {
          const data = Buffer.from(view.buffer, view.byteOffset + start, end - start);
          ours.push([wholeSeconds, Math.round(fractionSeconds * 1e6), wireBytes, data]);
        },
      }).write(bytes);
      const parser = pcapParser.parse(Readable.from([bytes]));
      parser.on('packet', ({ header, data }) =>
        theirs.push([header.timestampSeconds, header.timestampMicroseconds, header.originalLength, data]),
      );
      await new Promise((resolve) => parser.on('end', resolve));
      expect(ours).toHaveLength(records.length);
      expect(ours).toEqual(theirs);
    };
    await fc.assert(
      fc.asyncProperty(fc.array(frame), fc.boolean(), fc.integer({ min: 1, max: 300 }), agrees),
    );
  });

  it('reads files that were joined with cat', () => {
    const joined = join(pcap(early), pcap(late, { variant: 'micro', bigEndian: true }));
    for (const chunkBytes of [1, 7, 4096])
      expectDelays(delaysOf(onlyFlow(read(joined, {}, chunkBytes))), delays(truth), 1e-6);
  });

  it('ignores the checksum flags above the link type', () => {
    expect(onlyFlow(read(pcap(frames, { linkType: 0x24000001 }))).probes.length).toBe(40);
  });

  it('refuses a record of an impossible length at once, and says where it is', () => {
    const bytes = pcap(frames);
    bytes.writeUInt32LE(0xfffffff0, 24 + 102 + 8);
    expect(() => read(bytes)).toThrow(
      'a.pcap: byte 126: the capture is damaged: a packet claims 4294967280 bytes',
    );
  });
});

describe('pcapng', () => {
  it('reads sections of different byte orders, and skips the blocks it has no use for', () => {
    const other = blocks.block(0x40000bad, Buffer.from('anything'));
    const trace = read(join(pcapng(early), other, pcapng(late, true)));
    expect(trace).toMatchObject({ format: 'pcapng', packets: frames.length, warnings: [] });
    expectDelays(delaysOf(onlyFlow(trace)), delays(truth));
  });

  it("uses each interface's link type, resolution and time offset", () => {
    const raw = arrivals(truth, ({ index, sent }) => ip(17, datagram(stamp(index, sent))));
    const devices = [
      blocks.device({ resolution: 12, offsetSeconds: EPOCH_SECONDS }),
      blocks.device({ linkType: 101, resolution: 0x80 + 30 }),
    ];
    const packets = frames.map((frame, i) =>
      i % 2
        ? blocks.packet(raw[i], { device: 1, perSecond: 2 ** 30 })
        : blocks.packet(frame, { perSecond: 1e12, originSeconds: 0 }),
    );
    expectDelays(delaysOf(onlyFlow(read(join(blocks.section(), ...devices, ...packets)))), delays(truth));
  });

  it('states a coarse resolution', () => {
    const packets = frames.map((frame) => blocks.packet(frame, { perSecond: 1000 }));
    const flow = onlyFlow(read(join(blocks.section(), blocks.device({ resolution: 3 }), ...packets)));
    expect(flow.traits.resolutionSeconds).toBe(0.001);
  });

  it('reads the obsolete packet block', () => {
    expectDelays(
      delaysOf(onlyFlow(read(join(pcapng([]), ...frames.map(blocks.obsoletePacket))))),
      delays(truth),
    );
  });

  it.each([0, 20])('counts packets without timestamps as arrived, after %i that have them', (timed) => {
    const trace = read(join(pcapng(frames.slice(0, timed)), ...frames.slice(timed).map(blocks.simplePacket)));
    let arrived = 0;
    const expected = delays(truth).map((delay) =>
      Number.isNaN(delay) || arrived++ < timed ? delay : Infinity,
    );
    expectDelays(delaysOf(onlyFlow(trace)), expected);
    expect(codesOf(trace)).toEqual(['no-timestamps']);
  });

  it('warns of packets that the capturing program missed', () => {
    const { warnings } = read(join(pcapng(frames), blocks.statistics(3), blocks.statistics(5)));
    expect(warnings).toEqual([
      { code: 'capture-dropped-packets', message: expect.stringContaining('missed 5 packets') },
    ]);
  });

  it.each([
    ['names interface 3', blocks.packet(frames[0], { device: 3 })],
    ['a block claims 0 bytes', Buffer.alloc(64)],
    ['too short for its contents', blocks.block(6, Buffer.alloc(8))],
    ['the two ends of a block differ', join(blocks.packet(frames[0]).subarray(0, -1), [9])],
  ])('names the damage: %s', (cause, block) => {
    const start = pcapng(early);
    expect(() => read(join(start, block))).toThrow(new RegExp(`^a.pcap: byte ${start.length}: .*${cause}`));
  });
});

describe.each([
  ['pcap', pcap],
  ['pcapng', pcapng],
])('a %s file', (_name, write) => {
  it('reads the same however it is cut into chunks', () => {
    const bytes = write(frames);
    const whole = read(bytes);
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 400 }),
        (size) => void expect(read(bytes, {}, size)).toEqual(whole),
      ),
    );
  });

  it('gives the packets so far, and a warning, when it is cut off', () => {
    const boundary = write(early).length;
    const recordBytes = write(frames.slice(0, 21)).length - boundary;
    const [whole, { flows }] = [write(frames), read(write(early))];
    for (let extra = 1; extra < recordBytes; extra++) {
      const trace = read(whole.subarray(0, boundary + extra));
      expect(trace.flows).toEqual(flows);
      expect(trace.warnings).toEqual([
        { code: 'cut-off', message: expect.stringContaining(`byte ${boundary}`) },
      ]);
    }
  });

  it('is refused when it ends within its header', () => {
    expect(() => read(write(frames).subarray(0, 20))).toThrow(
      'a.pcap: byte 0: the file ends within its header',
    );
  });

  it('may be empty', () => {
    expect(read(write([]))).toMatchObject({ packets: 0, flows: [], contents: 'no packets', warnings: [] });
  });

  it('may hold a packet that is larger than a chunk', () => {
    expect(read(write([at(0, Buffer.alloc(60_000)), ...frames]), {}, 1000).packets).toBe(frames.length + 1);
  });
});
