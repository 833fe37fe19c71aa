// Builds TCP segments byte by byte, with nothing from src/. A system test checks them against tshark.
import { at, type Frame } from './files.js';
import { BACK, ethernet, ip, join, OUT, u16, u32, type Addressing } from './packets.js';

export const [FIN, SYN, RESET, ACK, ECE, CWR, AE] = [1, 2, 4, 16, 64, 128, 256];

export interface Header {
  seq?: number;
  ack?: number;
  flags?: number;
  window?: number;
  dataBytes?: number;
  stamps?: [own: number, echo: number];
  blocks?: [start: number, end: number][];
  mss?: number;
  windowShift?: number;
  isMarked?: boolean;
}

export function tcp(header: Header, addressing: Addressing = OUT) {
  const { seq = 0, ack = 0, flags = ACK, window = 65535, dataBytes = 0, stamps, blocks = [] } = header;
  const { fromPort, toPort } = { ...OUT, ...addressing };
  const options = [
    ...(header.mss ? [2, 4, ...u16(header.mss)] : []),
    ...(header.windowShift === undefined ? [] : [1, 3, 3, header.windowShift]),
    ...(stamps ? [1, 1, 8, 10, ...stamps.flatMap(u32)] : []),
    ...(blocks.length > 0 ? [1, 1, 5, 2 + 8 * blocks.length, ...blocks.flat().flatMap(u32)] : []),
  ];
  const start = [...u16(fromPort), ...u16(toPort), ...u32(seq), ...u32(ack)];
  const rest = [...u16(((5 + options.length / 4) << 12) | flags), ...u16(window), 0, 0, 0, 0];
  const packet = ip(6, join(start, rest, options, Buffer.alloc(dataBytes)), addressing);
  if (header.isMarked) packet[1] |= packet[0] >> 4 === 6 ? 0x30 : 0x03;
  return ethernet(packet);
}

/** The data in each segment of a script. */
export const STEP_BYTES = 1000;

/**
 * Writes a connection as its sender's capture has it, in whole segments and in milliseconds. It opens with 20 segments
 * that take 100 ms each, so that it is a transfer; the script's own start at segment 0 and time 0.
 */
export function script({
  hasStamps = true,
  firstSeq = 5000,
  out = OUT,
  back = BACK,
  startSeconds = 10,
} = {}) {
  const frames: Frame[] = [];
  const seqOf = (segment: number) => firstSeq + (20 + segment) * STEP_BYTES;
  const stampsOf = (own: number, echo: number): Header['stamps'] =>
    hasStamps ? [1e6 + Math.floor(own), 1e6 + Math.floor(echo)] : undefined;
  const add = (ms: number, frame: Buffer) => void frames.push(at(startSeconds + ms / 1000, frame));
  const sentMs = new Map<number, number>();
  let acked = -20;
  let echoedMs = 0;

  const send = (ms: number, first: number, count = 1, header: Header = {}) => {
    if (!sentMs.has(first)) for (let i = 0; i < count; i++) sentMs.set(first + i, ms);
    const data = {
      seq: seqOf(first),
      dataBytes: Math.round(count * STEP_BYTES),
      stamps: stampsOf(ms, -5000),
    };
    add(ms, tcp({ ...data, ...header }, { ...out, ttl: 64, ipId: frames.length + 1 }));
  };
  /** `echoMs`: when the segment that moved the left edge was sent, if that was not its first sending. */
  const ack = (
    ms: number,
    next: number,
    { blocks = [], echoMs, ...header }: Header & { echoMs?: number } = {},
  ) => {
    echoedMs = echoMs ?? (next > acked ? (sentMs.get(acked) ?? echoedMs) : echoedMs);
    acked = next;
    const edges = blocks.map(([start, end]): [number, number] => [seqOf(start), seqOf(end)]);
    add(ms, tcp({ ack: seqOf(next), blocks: edges, stamps: stampsOf(ms, echoedMs), ...header }, back));
  };

  const greeting = { mss: STEP_BYTES + (hasStamps ? 12 : 0), windowShift: 0, stamps: stampsOf(-5000, -5000) };
  add(-5000, tcp({ ...greeting, seq: firstSeq - 1, flags: SYN }, out));
  add(-4900, tcp({ ...greeting, seq: -1, ack: firstSeq, flags: SYN | ACK }, back));
  add(-4899.95, tcp({ seq: firstSeq }, out));
  for (let i = -20; i < 0; i++) {
    send(-200 + i, i);
    ack(-100 + i, i + 1);
  }
  return { frames, send, ack, seqOf };
}
