import { EPOCH_SECONDS, join, padToWord } from './packets.js';

export interface Frame {
  seconds: number;
  bytes: Buffer;
}

export const at = (seconds: number, bytes: Buffer): Frame => ({ seconds, bytes });
export const byTime = (frames: Frame[]) => frames.toSorted((a, b) => a.seconds - b.seconds);

/** Numbers of the given widths in bytes. */
function fields(bigEndian: boolean, ...pairs: [width: number, value: number | bigint][]) {
  return join(
    ...pairs.map(([width, value]) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
      return bigEndian ? bytes.subarray(0, width).reverse() : bytes.subarray(0, width);
    }),
  );
}

export function pcap(
  frames: Frame[],
  {
    linkType = 1,
    bigEndian = false,
    variant = 'nano',
    snapBytes = 65535,
    originSeconds = EPOCH_SECONDS,
  } = {},
) {
  const words = (...values: number[]) =>
    fields(bigEndian, ...values.map((value): [number, number] => [4, value]));
  const magic = { nano: 0xa1b23c4d, micro: 0xa1b2c3d4, modified: 0xa1b2cd34 }[variant]!;
  const perSecond = variant === 'nano' ? 1e9 : 1e6;
  const records = frames.flatMap(({ seconds, bytes }) => {
    const ticks = Math.round(seconds * perSecond);
    const whole = Math.floor(ticks / perSecond);
    const kept = bytes.subarray(0, snapBytes);
    const header = words(originSeconds + whole, ticks - whole * perSecond, kept.length, bytes.length);
    return [header, Buffer.alloc(variant === 'modified' ? 8 : 0), kept];
  });
  return Buffer.concat([
    words(magic),
    fields(bigEndian, [2, 2], [2, 4]),
    words(0, 0, snapBytes, linkType),
    ...records,
  ]);
}

/** The blocks of pcapng, in one byte order. */
export function pcapngBlocks(bigEndian = false) {
  const of = (...pairs: [number, number | bigint][]) => fields(bigEndian, ...pairs);
  const option = (code: number, value: Buffer) => join(of([2, code], [2, value.length]), padToWord(value));
  const block = (type: number, ...parts: Buffer[]) => {
    const body = join(...parts.map(padToWord));
    return join(of([4, type], [4, body.length + 12]), body, of([4, body.length + 12]));
  };
  const timeAndSizes = ({ seconds, bytes }: Frame, perSecond: number, originSeconds: number) => {
    const ticks = BigInt(originSeconds) * BigInt(perSecond) + BigInt(Math.round(seconds * perSecond));
    return of([4, ticks >> 32n], [4, ticks], [4, bytes.length], [4, bytes.length]);
  };
  return {
    block,
    section: () => block(0x0a0d0d0a, of([4, 0x1a2b3c4d], [2, 1], [2, 0], [8, -1])),
    device: ({ linkType = 1, resolution = 9, offsetSeconds = 0 } = {}) =>
      block(
        1,
        of([2, linkType], [2, 0], [4, 0]),
        option(2, Buffer.from('eth10')),
        option(9, of([1, resolution])),
        option(14, of([8, offsetSeconds])),
        of([4, 0]),
      ),
    packet: (frame: Frame, { device = 0, perSecond = 1e9, originSeconds = EPOCH_SECONDS } = {}) =>
      block(6, of([4, device]), timeAndSizes(frame, perSecond, originSeconds), frame.bytes),
    obsoletePacket: (frame: Frame) =>
      block(2, of([4, 0]), timeAndSizes(frame, 1e9, EPOCH_SECONDS), frame.bytes),
    simplePacket: ({ bytes }: Frame) => block(3, of([4, bytes.length]), bytes),
    statistics: (dropped: number) => block(5, of([4, 0], [8, 0]), option(5, of([8, dropped]))),
  };
}

export function pcapng(frames: Frame[], bigEndian = false) {
  const { section, device, packet } = pcapngBlocks(bigEndian);
  return Buffer.concat([section(), device(), ...frames.map((frame) => packet(frame))]);
}
