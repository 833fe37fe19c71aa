import type { Warning } from '../../../common/warning.js';
import { MAX_INTERFACES, MAX_RECORD_BYTES } from '../limits.js';
import { blankFrame, type Container, type FrameSink } from './frame.js';
import { numberOption, setTime, type Interface } from './pcapng-fields.js';
import { RecordStream } from './record-stream.js';

const SECTION_HEADER = 0x0a0d0d0a;
const INTERFACE_DESCRIPTION = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const INTERFACE_STATISTICS = 5;
const ENHANCED_PACKET = 6;

const BYTE_ORDER_MARK = 0x1a2b3c4d;
const EMPTY_BLOCK_BYTES = 12;
const OPTIONS = {
  timeResolution: { code: 9, bytes: 1 },
  timeOffset: { code: 14, bytes: 8 },
  packetFlags: { code: 2, bytes: 4 },
  droppedSinceLast: { code: 4, bytes: 8 },
  droppedByInterface: { code: 5, bytes: 8 },
  droppedBySystem: { code: 7, bytes: 8 },
};
const CRC_ERROR = 1 << 24;
const UNKNOWN_DROPS = 0xffff;

/** Whether these first bytes are those of a pcapng file. */
export function isPcapng(head: Buffer): boolean {
  if (head.length < EMPTY_BLOCK_BYTES || head.readUInt32BE(0) !== SECTION_HEADER) return false;
  return head.readUInt32BE(8) === BYTE_ORDER_MARK || head.readUInt32LE(8) === BYTE_ORDER_MARK;
}

/** Reads the frames of a pcapng file. */
export class PcapngReader extends RecordStream implements Container {
  readonly name = 'pcapng';
  tickSeconds = 0;
  private readonly frame = blankFrame();
  private littleEndian = true;
  private interfaces: Interface[] = [];
  /** By the statistics, and by the packets' own counts. A file may tell of the same drops in both. */
  private droppedPackets = 0;
  private droppedBetweenPackets = 0;

  constructor(
    fileName: string,
    private readonly sink: FrameSink,
  ) {
    super(fileName);
  }

  override end(): Warning[] {
    const warnings = super.end();
    const dropped = Math.max(this.droppedPackets, this.droppedBetweenPackets);
    if (dropped > 0) {
      const message = `The program that wrote ${this.fileName} missed ${dropped} packets; any probes among them may count as lost. Capture again with a filter, a shorter snap length (-s 128) or a larger buffer (-B).`;
      warnings.push({ code: 'capture-dropped-packets', message });
    }
    return warnings;
  }

  protected readRecords(view: DataView): number {
    const size = view.byteLength;
    let at = 0;
    this.frame.view = view;
    this.neededBytes = EMPTY_BLOCK_BYTES;
    while (at + EMPTY_BLOCK_BYTES <= size) {
      const type = view.getUint32(at, this.littleEndian);
      if (type === SECTION_HEADER) this.littleEndian = view.getUint32(at + 8, true) === BYTE_ORDER_MARK;
      const length = view.getUint32(at + 4, this.littleEndian);
      if (length < EMPTY_BLOCK_BYTES || length > MAX_RECORD_BYTES) {
        throw this.damage(at, `the capture is damaged: a block claims ${length} bytes`);
      }
      // Some writers leave the padding out of the length.
      const end = at + ((length + 3) & ~3);
      if (end > size) {
        this.neededBytes = end - at;
        return at;
      }
      if (view.getUint32(end - 4, this.littleEndian) !== length) {
        throw this.damage(at, 'the capture is damaged: the lengths at the two ends of a block differ');
      }
      if (type === ENHANCED_PACKET)
        this.readPacket(view, at, end - 4, view.getUint32(at + 8, this.littleEndian));
      else this.readOtherBlock(type, view, at, end - 4);
      at = end;
    }
    return at;
  }

  private readOtherBlock(type: number, view: DataView, at: number, end: number): void {
    if (type === SECTION_HEADER) this.startSection(view, at, end);
    else if (type === INTERFACE_DESCRIPTION) this.addInterface(view, at, end);
    else if (type === OBSOLETE_PACKET) this.readObsoletePacket(view, at, end);
    else if (type === SIMPLE_PACKET) this.readSimplePacket(view, at, end);
    else if (type === INTERFACE_STATISTICS) this.readStatistics(view, at, end);
  }

  private startSection(view: DataView, at: number, end: number): void {
    this.mustHold(at, end, 24);
    const version = view.getUint16(at + 12, this.littleEndian);
    if (version !== 1) throw this.damage(at, `pcapng version ${version} is not known`);
    this.interfaces = [];
    this.sink.startSection();
  }

  private addInterface(view: DataView, at: number, end: number): void {
    this.mustHold(at, end, 16);
    if (this.interfaces.length === MAX_INTERFACES) {
      throw this.damage(at, `a section has more than ${MAX_INTERFACES} interfaces`);
    }
    const resolution = this.option('timeResolution', at + 16, end) ?? 6;
    this.interfaces.push({
      linkType: view.getUint16(at + 8, this.littleEndian),
      snapBytes: view.getUint32(at + 12, this.littleEndian) || Infinity,
      ticksPerSecond: (resolution & 0x80 ? 2 : 10) ** (resolution & 0x7f),
      offsetSeconds: this.option('timeOffset', at + 16, end) ?? 0,
      droppedPackets: 0,
      upperWord: NaN,
      upperSeconds: NaN,
      upperTicks: NaN,
    });
  }

  private readPacket(view: DataView, at: number, end: number, interfaceId: number): void {
    const { frame, littleEndian } = this;
    this.mustHold(at, end, 28);
    const source = this.interfaceOf(interfaceId, at);
    const capturedBytes = view.getUint32(at + 20, littleEndian);
    this.mustHold(at, end, 28 + capturedBytes);
    frame.start = at + 28;
    frame.end = frame.start + (capturedBytes | 0);
    frame.wireBytes = view.getInt32(at + 24, littleEndian);
    frame.linkType = source.linkType;
    frame.interfaceId = this.interfaces.length > 1 ? interfaceId : -1;
    this.readPacketOptions(((frame.end - at + 3) & ~3) + at, end);
    if (Number.isNaN(source.upperWord))
      this.tickSeconds = Math.max(this.tickSeconds, 1 / source.ticksPerSecond);
    setTime(frame, source, view.getUint32(at + 12, littleEndian), view.getUint32(at + 16, littleEndian));
    this.sink.frame(frame);
  }

  private readPacketOptions(start: number, end: number): void {
    const flags = start < end ? (this.option('packetFlags', start, end) ?? 0) : 0;
    this.frame.isCorrupt = (flags & CRC_ERROR) !== 0;
    if (start < end)
      this.droppedBetweenPackets += Math.max(0, this.option('droppedSinceLast', start, end) ?? 0);
  }

  private readObsoletePacket(view: DataView, at: number, end: number): void {
    this.readPacket(view, at, end, view.getUint16(at + 8, this.littleEndian));
    const dropped = view.getUint16(at + 10, this.littleEndian);
    if (dropped !== UNKNOWN_DROPS) this.droppedBetweenPackets += dropped;
  }

  private readSimplePacket(view: DataView, at: number, end: number): void {
    const { frame } = this;
    this.mustHold(at, end, 12);
    const source = this.interfaceOf(0, at);
    frame.wireBytes = Math.max(0, view.getInt32(at + 8, this.littleEndian));
    frame.start = at + 12;
    frame.end = Math.min(end, frame.start + Math.min(frame.wireBytes, source.snapBytes));
    frame.linkType = source.linkType;
    frame.wholeSeconds = frame.fractionSeconds = NaN;
    frame.interfaceId = -1;
    frame.isCorrupt = false;
    this.sink.frame(frame);
  }

  private readStatistics(view: DataView, at: number, end: number): void {
    const source = this.interfaces.at(view.getUint32(at + 8, this.littleEndian));
    if (!source) return;
    const total =
      (this.option('droppedByInterface', at + 20, end) ?? 0) +
      (this.option('droppedBySystem', at + 20, end) ?? 0);
    if (total <= source.droppedPackets) return;
    this.droppedPackets += total - source.droppedPackets;
    source.droppedPackets = total;
  }

  private option(name: keyof typeof OPTIONS, start: number, end: number): number | undefined {
    return numberOption(this.frame.view, this.littleEndian, [start, end], OPTIONS[name]);
  }

  private interfaceOf(id: number, at: number): Interface {
    if (id < this.interfaces.length) return this.interfaces[id];
    throw this.damage(at, `the capture is damaged: a packet names interface ${id}, which is not described`);
  }

  private mustHold(at: number, end: number, bytes: number): void {
    if (at + bytes > end)
      throw this.damage(at, 'the capture is damaged: a block is too short for its contents');
  }
}
