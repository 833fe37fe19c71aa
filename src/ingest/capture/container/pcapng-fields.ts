import type { Frame } from './frame.js';

/** What a pcapng section says of one interface. */
export interface Interface {
  linkType: number;
  snapBytes: number;
  ticksPerSecond: number;
  offsetSeconds: number;
  droppedPackets: number;
  /** The last timestamp's upper 32 bits, split into whole seconds and the ticks left over. */
  upperWord: number;
  upperSeconds: number;
  upperTicks: number;
}

/** A 64-bit count does not fit a double. Its upper half seldom changes, so BigInt is seldom needed. */
export function setTime(frame: Frame, source: Interface, upperWord: number, lowerWord: number): void {
  const { ticksPerSecond } = source;
  if (upperWord !== source.upperWord) {
    const ticks = BigInt(upperWord) << 32n;
    source.upperWord = upperWord;
    source.upperSeconds = Number(ticks / BigInt(ticksPerSecond)) + source.offsetSeconds;
    source.upperTicks = Number(ticks % BigInt(ticksPerSecond));
  }
  const ticks = source.upperTicks + lowerWord;
  const seconds = Math.floor(ticks / ticksPerSecond);
  frame.wholeSeconds = source.upperSeconds + seconds;
  frame.fractionSeconds = (ticks - seconds * ticksPerSecond) / ticksPerSecond;
}

/** The option with this code, if it is a number of `bytes` bytes. */
export function numberOption(
  view: DataView,
  littleEndian: boolean,
  [start, end]: [number, number],
  { code, bytes }: { code: number; bytes: number },
): number | undefined {
  for (let at = start; at + 4 <= end;) {
    const found = view.getUint16(at, littleEndian);
    const length = view.getUint16(at + 2, littleEndian);
    if (found === 0 || at + 4 + length > end) break;
    if (found === code && length === bytes) {
      if (bytes === 8) return Number(view.getBigInt64(at + 4, littleEndian));
      return bytes === 4 ? view.getUint32(at + 4, littleEndian) : view.getUint8(at + 4);
    }
    at += 4 + ((length + 3) & ~3);
  }
  return undefined;
}
