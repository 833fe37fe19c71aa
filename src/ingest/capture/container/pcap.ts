import { MAX_RECORD_BYTES } from '../limits.js';
import { blankFrame, type Container, type FrameSink } from './frame.js';
import { RecordStream } from './record-stream.js';

const FILE_HEADER_BYTES = 24;

interface Variant {
  ticksPerSecond: number;
  recordHeaderBytes: number;
}

const VARIANTS = new Map<number, Variant>([
  [0xa1b2c3d4, { ticksPerSecond: 1e6, recordHeaderBytes: 16 }],
  [0xa1b23c4d, { ticksPerSecond: 1e9, recordHeaderBytes: 16 }],
  // "Modified" pcap, which some home routers write, adds an interface and a packet type to each record.
  [0xa1b2cd34, { ticksPerSecond: 1e6, recordHeaderBytes: 24 }],
]);

/** Whether these first bytes are those of a pcap file. */
export function isPcap(head: Buffer): boolean {
  return head.length >= 4 && (VARIANTS.has(head.readUInt32BE(0)) || VARIANTS.has(head.readUInt32LE(0)));
}

const variantAt = (view: DataView, at: number): Variant | undefined =>
  VARIANTS.get(view.getUint32(at, true)) ?? VARIANTS.get(view.getUint32(at, false));

/** Reads the frames of a pcap file, or of several joined end to end. */
export class PcapReader extends RecordStream implements Container {
  readonly name = 'pcap';
  tickSeconds = 0;
  private readonly frame = blankFrame();
  private variant: Variant | undefined;
  private littleEndian = true;

  constructor(
    fileName: string,
    private readonly sink: FrameSink,
  ) {
    super(fileName);
  }

  protected readRecords(view: DataView): number {
    let at = 0;
    for (;;) {
      if (this.variant) at = this.readPackets(view, at, this.variant);
      if (this.variant) return at;
      this.neededBytes = FILE_HEADER_BYTES;
      if (view.byteLength - at < FILE_HEADER_BYTES) return at;
      this.readFileHeader(view, at);
      at += FILE_HEADER_BYTES;
    }
  }

  private readFileHeader(view: DataView, at: number): void {
    this.variant = variantAt(view, at);
    if (!this.variant) throw this.damage(at, 'this is not the header of a pcap file');
    this.littleEndian = VARIANTS.has(view.getUint32(at, true));
    this.tickSeconds = Math.max(this.tickSeconds, 1 / this.variant.ticksPerSecond);
    // The upper half of the field tells of checksums at the ends of frames.
    this.frame.linkType = view.getUint32(at + 20, this.littleEndian) & 0xffff;
    this.sink.startSection();
  }

  private readPackets(view: DataView, start: number, variant: Variant): number {
    this.frame.view = view;
    const at = this.readWholePackets(view, start, variant);
    this.neededBytes = variant.recordHeaderBytes;
    if (at + variant.recordHeaderBytes > view.byteLength) return at;
    const capturedBytes = view.getUint32(at + 8, this.littleEndian);
    if (capturedBytes > MAX_RECORD_BYTES) {
      throw this.damage(at, `the capture is damaged: a packet claims ${capturedBytes} bytes`);
    }
    if (capturedBytes === 0) this.variant = undefined;
    this.neededBytes += capturedBytes;
    return at;
  }

  /** The loop alone. It is compiled before it first ends, and any code after it would undo that. */
  private readWholePackets(
    view: DataView,
    start: number,
    { ticksPerSecond, recordHeaderBytes }: Variant,
  ): number {
    const { frame, littleEndian, sink } = this;
    const size = view.byteLength;
    let at = start;
    while (at + recordHeaderBytes <= size) {
      const capturedBytes = view.getInt32(at + 8, littleEndian);
      const end = at + recordHeaderBytes + capturedBytes;
      if (capturedBytes >>> 0 > MAX_RECORD_BYTES || end > size) break;
      // `cat a.pcap b.pcap` puts a file header here, and it reads as an empty packet.
      if (capturedBytes === 0 && variantAt(view, at)) break;
      frame.start = at + recordHeaderBytes;
      frame.end = end;
      frame.wholeSeconds = view.getUint32(at, littleEndian);
      frame.fractionSeconds = view.getUint32(at + 4, littleEndian) / ticksPerSecond;
      frame.wireBytes = view.getInt32(at + 12, littleEndian);
      sink.frame(frame);
      at = end;
    }
    return at;
  }
}
