import fc from 'fast-check';
import { expect, it } from 'vitest';
import { blankFrame } from '../../../../src/ingest/capture/container/frame.js';
import { Content } from '../../../../src/ingest/capture/packet/content.js';
import { readIp } from '../../../../src/ingest/capture/packet/ip.js';
import { Packet } from '../../../../src/ingest/capture/packet/packet.js';
import { readPlainFrame } from '../../../../src/ingest/capture/packet/plain-frame.js';

it('reads a plain frame exactly as the layer-by-layer readers do', () => {
  let plainFrames = 0;
  const agrees = (random: Uint8Array, protocol: number, length: number, place: number, snapBytes: number) => {
    const bytes = Buffer.from(random);
    bytes.set([8, 0, 0x45], 12);
    bytes.writeUInt16BE(length, 16);
    bytes.writeUInt16BE(place, 20);
    bytes[23] = protocol;
    const view = new DataView(bytes.buffer, bytes.byteOffset, snapBytes);
    const [quick, layered] = [new Packet(), new Packet()];
    const content = readPlainFrame(quick, { ...blankFrame(), view, end: snapBytes });
    if (content === Content.notIp) return;
    plainFrames++;
    expect([content, quick]).toEqual([readIp(layered, view, 14, snapBytes), layered]);
  };
  const frame = fc.uint8Array({ minLength: 100, maxLength: 100 });
  const [protocol, place] = [fc.constantFrom(6, 17, 1), fc.constantFrom(0, 0x4000, 0x2000, 1)];
  fc.assert(fc.property(frame, protocol, fc.nat(200), place, fc.nat(100), agrees), { numRuns: 600 });
  expect(plainFrames).toBeGreaterThan(30);
});
