import type { Packet } from '../packet/packet.js';

/** Bits of `Segment.flags`. */
export const Flag = { fin: 1, syn: 2, reset: 4, ack: 16, ecnEcho: 64, accurateEcn: 256 } as const;

/** A TCP header without options. */
export const PLAIN_HEADER_BYTES = 20;
const MOST_SACK_BLOCKS = 4;
/** The largest scale of a window, as a power of two. */
export const MOST_WINDOW_SHIFT = 14;
const CONGESTION_MARK = 3;
const [END, PADDING, MSS, WINDOW_SCALE, SACK, TIMESTAMPS] = [0, 1, 2, 3, 5, 8];

/** A TCP header. One object is reused for all. Sequence numbers and stamps are signed, so `(a - b) | 0` wraps. */
export class Segment {
  seconds = 0;
  seq = 0;
  ack = 0;
  flags = 0;
  /** As in the header, not yet scaled; -1 if the snap length cut it off. */
  window = 0;
  dataBytes = 0;
  /** The TCP header with its options. */
  headerBytes = 0;
  /** All that the frame holds besides the data. */
  overheadBytes = 0;
  isVersion6 = false;
  ipId = 0;
  hopLimit = 0;
  /** Whether a router has marked this very packet. */
  isMarked = false;
  hasStamps = false;
  /** The sender's clock, and its latest reading of the other end's. */
  stamp = 0;
  echo = 0;
  /** 0 unless a SYN states it. */
  mss = 0;
  /** -1 unless a SYN states it. */
  windowShift = -1;
  /** Whether the snap length cut off some options. */
  isCutShort = false;
  sackBlocks = 0;
  /** The start and the end of each block. */
  readonly sackEdges = new Int32Array(2 * MOST_SACK_BLOCKS);

  /** Returns whether `packet` holds a sound header. */
  read(packet: Packet): boolean {
    const { view, payloadAt: at, capturedBytes } = packet;
    const headerBytes = (view.getUint8(at + 12) >> 4) * 4;
    if (headerBytes < PLAIN_HEADER_BYTES || headerBytes > packet.payloadBytes) return false;
    this.seconds = packet.seconds;
    this.seq = view.getInt32(at + 4);
    this.ack = view.getInt32(at + 8);
    this.flags = view.getUint16(at + 12) & 0x1ff;
    this.window = capturedBytes >= 16 ? view.getUint16(at + 14) : -1;
    this.headerBytes = headerBytes;
    this.dataBytes = packet.payloadBytes - headerBytes;
    this.isVersion6 = packet.addressBytes === 16;
    this.overheadBytes = Math.max(packet.wireBytes - this.dataBytes, headerBytes + this.ipHeaderBytes);
    this.ipId = packet.ipId;
    this.hopLimit = packet.hopLimit;
    this.isMarked = packet.ecn === CONGESTION_MARK;
    this.isCutShort = capturedBytes < headerBytes;
    this.readOptions(view, at + PLAIN_HEADER_BYTES, at + Math.min(headerBytes, capturedBytes));
    return true;
  }

  /** Without options or extensions. */
  get ipHeaderBytes(): number {
    return this.isVersion6 ? 40 : 20;
  }

  private readOptions(view: DataView, start: number, end: number): void {
    this.hasStamps = false;
    this.stamp = this.echo = this.mss = this.sackBlocks = 0;
    this.windowShift = -1;
    for (let at = start; at + 2 <= end;) {
      const kind = view.getUint8(at);
      if (kind === PADDING) {
        at++;
        continue;
      }
      const length = view.getUint8(at + 1);
      if (kind === END || length < 2) return;
      this.readOption(view, kind, at + 2, Math.min(at + length, end));
      at += length;
    }
  }

  private readOption(view: DataView, kind: number, at: number, end: number): void {
    if (kind === TIMESTAMPS && at + 8 <= end) {
      this.hasStamps = true;
      this.stamp = view.getInt32(at);
      this.echo = view.getInt32(at + 4);
    } else if (kind === SACK) {
      for (let from = at; from + 8 <= end && this.sackBlocks < MOST_SACK_BLOCKS; from += 8) {
        this.sackEdges[2 * this.sackBlocks] = view.getInt32(from);
        this.sackEdges[2 * this.sackBlocks++ + 1] = view.getInt32(from + 4);
      }
    } else if (kind === MSS && at + 2 <= end) {
      this.mss = view.getUint16(at);
    } else if (kind === WINDOW_SCALE && at < end) {
      this.windowShift = Math.min(view.getUint8(at), MOST_WINDOW_SHIFT);
    }
  }
}
